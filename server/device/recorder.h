#pragma once

#include <atomic>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/stoppable_thread.h"
#include "device/sound_writer.h"

namespace weft {

/// Records the output. The audio thread only copies into a ring; a thread of its own does the writing,
/// and keeps the header current.
class Recorder {
 public:
  explicit Recorder(AudioFormat format) : format_(format) {}
  ~Recorder() { stop(); }

  // These are for the control thread.
  /// Ends any recording and starts another. If it throws Refusal, the old recording continues.
  void start(const std::filesystem::path& file);
  void stop();
  /// Empty when not recording.
  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  /// What went wrong since the last call, if anything. A failed write also ends the recording.
  std::optional<std::string> take_error();

  /// For the audio thread. If the ring is full, the frames are dropped and counted.
  void push(const float* samples, int frames);

 private:
  void write_until(const std::atomic<bool>& stop, SoundWriter& writer);
  void drain(SoundWriter& writer);

  AudioFormat format_;
  std::filesystem::path file_;
  std::vector<float> ring_;  ///< allocated for the first recording, and never resized
  std::atomic<bool> recording_ = false;
  std::atomic<uint64_t> pushed_samples_ = 0;
  std::atomic<uint64_t> written_samples_ = 0;
  std::atomic<uint64_t> lost_frames_ = 0;
  std::atomic<bool> failed_ = false;
  std::string write_error_;  ///< set by the writer thread before it sets `failed_`
  std::optional<std::string> pending_error_;
  StoppableThread writer_thread_;
};

}  // namespace weft

#pragma once

#include <atomic>
#include <filesystem>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "device/sound_writer.h"

namespace weft {

/// Records the output. The audio thread only copies into a ring; a thread of its own does the writing,
/// and keeps the header current.
class Recorder {
 public:
  explicit Recorder(SoundShape shape) : shape_(shape) {}
  ~Recorder() { stop(); }

  // The control thread
  /// Ends any recording and starts another. Throws Refusal, and then the old one goes on.
  void start(const std::filesystem::path& file);
  void stop();
  /// Empty when not recording.
  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  /// What went wrong since the last call, if anything. A recording that cannot be written has ended.
  std::optional<std::string> take_trouble();

  /// The audio thread.
  void push(const float* samples, int frames);

 private:
  void write_until(const std::stop_token& stop, SoundWriter& writer);
  void drain(SoundWriter& writer);

  SoundShape shape_;
  std::filesystem::path file_;
  std::vector<float> ring_;  ///< sized before the first recording, and then left alone
  std::atomic<bool> armed_ = false;
  std::atomic<uint64_t> pushed_ = 0;  ///< in samples
  std::atomic<uint64_t> written_ = 0;
  std::atomic<uint64_t> lost_frames_ = 0;
  std::atomic<bool> failed_ = false;
  std::string failure_;  ///< the writer's until `failed_`
  std::optional<std::string> trouble_;
  std::jthread thread_;
};

}  // namespace weft

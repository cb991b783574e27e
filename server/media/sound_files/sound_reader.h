#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace weft {

/// Decodes a sound file once, from start to end. Every method throws Refusal.
class SoundReader {
 public:
  virtual ~SoundReader() = default;

  /// Fills `samples` with whole interleaved frames, and returns how many frames. 0 means the end.
  virtual size_t read(std::span<float> samples) = 0;
  /// Call after the last `read`. It warns of any damage that was met.
  virtual void finish() = 0;
  /// After `finish`: whether the file holds more sound than was read, which another decoder may get.
  [[nodiscard]] virtual bool stopped_early() const { return false; }

  int sample_rate = 0;
  int channels = 0;
  std::optional<int64_t> expected_frames;
  /// For each channel in the order of WAV and FLAC, its place in a frame. Empty if that is the order.
  std::vector<int> channel_places;
};

/// Throws a Refusal with libsndfile's reason if it cannot read the file.
std::unique_ptr<SoundReader> open_with_sndfile(const std::filesystem::path& path);

bool ffmpeg_is_installed();
/// Decodes the file's first sound track in a child process, which may open no other file. Throws Refusal.
std::unique_ptr<SoundReader> open_with_ffmpeg(const std::filesystem::path& path);

}  // namespace weft

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/asset.h"

namespace weft {

/// One channel at the engine's rate, with silence on both sides for interpolators to read.
class Sound : public Asset {
 public:
  static constexpr size_t kMarginFrames = 4096;

  /// Silence, to be filled before the sound is shared.
  explicit Sound(size_t frames) : padded_(frames + 2 * kMarginFrames) {}

  [[nodiscard]] std::span<const float> samples() const { return {&padded_[kMarginFrames], frames()}; }
  [[nodiscard]] std::span<float> samples() { return {&padded_[kMarginFrames], frames()}; }
  [[nodiscard]] size_t frames() const { return padded_.size() - 2 * kMarginFrames; }

  /// Call only before the sound is shared.
  void append(std::span<const float> more) {
    padded_.insert(padded_.end() - kMarginFrames, more.begin(), more.end());
  }
  void reserve(size_t frames) { padded_.reserve(frames + 2 * kMarginFrames); }

  enum class Kind {
    kRecorded,
    kNoise,  ///< white noise, which an instrument may replace with its own endless noise
    kLive,   ///< a placeholder for the live input, with no samples of its own
    kTap,    ///< a placeholder for the AudioTap called `name`
  };
  Kind kind = Kind::kRecorded;
  std::string name;

 private:
  std::vector<float> padded_;
};

/// Whether libsndfile can open it.
bool is_sound_file(const std::filesystem::path& path);

/// The mean of the file's channels at `sample_rate`, with non-finite samples silenced. Throws Refusal.
std::shared_ptr<const Sound> load_sound(const std::filesystem::path& path, double sample_rate,
                                        int64_t max_frames);

const AssetFormat& sound_format();
/// A sound, or `input`.
const AssetFormat& source_format();
/// A sound, `input`, `out`, or an instrument's name.
const AssetFormat& tap_source_format();
constexpr std::string_view kLiveInputName = "input";

}  // namespace weft

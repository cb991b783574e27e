#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/asset.h"
#include "media/sample_range.h"

namespace weft {

/// One channel at the engine's rate, with silence on both sides for interpolators to read.
class Sound : public Asset {
 public:
  static constexpr size_t kMarginFrames = 4096;
  static constexpr int kOutlineColumns = 512;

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

  /// For drawing: the range of all channels, in even parts of the sound.
  [[nodiscard]] const std::array<SampleRange, kOutlineColumns>& outline() const { return outline_; }
  /// Call when the samples are complete, before the sound is shared.
  void measure_outline();

  /// For `FILE:stereo`, the right channel, which is equally long. This sound is then the left one.
  std::shared_ptr<const Sound> right;
  [[nodiscard]] int channels() const { return right ? 2 : 1; }

  enum class Kind {
    kRecorded,
    kNoise,  ///< white noise, which an instrument may replace with its own endless noise
    kInput,  ///< a placeholder for the live input `input_index`, with no samples of its own
    kTap,    ///< a placeholder for the AudioTap called `name`
  };
  Kind kind = Kind::kRecorded;
  std::string name;
  int input_index = 0;  ///< from 0

  [[nodiscard]] bool is_live() const { return kind == Kind::kInput || kind == Kind::kTap; }
  /// A live source may have many placeholders.
  [[nodiscard]] bool same_source(const Sound& other) const {
    return this == &other ||
           (is_live() && kind == other.kind && name == other.name && input_index == other.input_index);
  }

 private:
  std::vector<float> padded_;
  std::array<SampleRange, kOutlineColumns> outline_;
};

/// A recorded sound, which may be `FILE:stereo`.
const AssetFormat& sound_format();
/// A recorded sound in mono, or a live source: `input`, `input:N`, `/NAME` for an instrument, `/out`, or
/// `send:N`.
const AssetFormat& source_format();
/// The same, with `FILE:stereo`.
const AssetFormat& stereo_source_format();
/// As `source_format`, but an instrument or `out` needs no slash.
const AssetFormat& tap_source_format();

/// "send:1" for 0.
std::string send_bus_name(int index);

/// The live input that a source's name stands for, from 0: `input` and `input:1` are the first. Nothing for
/// any other name.
std::optional<int> live_input_index(std::string_view name);

}  // namespace weft

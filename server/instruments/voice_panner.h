#pragma once

#include <vector>

#include "dsp/bank.h"
#include "dsp/gain_matrix.h"
#include "instruments/instrument.h"
#include "instruments/timing.h"

namespace weft {

/// The region of directions that an instrument occupies, from its `azimuth`, `elevation`, `width` and
/// `height`.
struct SpatialExtent {
  SpatialExtent(const InstrumentContext& context, const InstrumentTable& table, float max_width_deg = 360);

  /// `horizontal` runs from -1 at the instrument's left edge to 1 at its right, and `vertical` from -1 at its
  /// bottom to 1 at its top.
  [[nodiscard]] Direction at(float horizontal, float vertical) const {
    return {centre.azimuth_deg - horizontal * width_deg / 2,
            centre.elevation_deg + vertical * height_deg / 2};
  }

  Direction centre;
  float width_deg;
  float height_deg;
};

/// Pans sustained voices, each at its own position within the instrument's width, and ramps their gains so
/// that moves do not click.
class VoicePanner {
 public:
  /// One voice for each of `positions`, from -1 (left) to 1 (right). If there are more than two, they are
  /// spread in height too.
  VoicePanner(const InstrumentContext& context, const InstrumentTable& table, std::vector<float> positions,
              float max_width_deg = 360);

  /// A position for each group of a bank: the first in the centre, the others alternately to either side.
  static std::vector<float> bank_positions();

  /// Call from Instrument::update.
  void update();
  void set_position(size_t voice, float position);
  /// Puts each voice this much further to the left than the one before it.
  void set_turn(float turn_deg);

  /// Pans `frames` of `voices` into `out`. There may be fewer voices than positions.
  void add(std::span<const Channel> voices, Channel* out, int frames);
  void add(const GroupFrames& groups, int voice_count, Channel* out, int frames);

 private:
  void update_targets();
  InstrumentContext context_;
  const InstrumentTable& table_;
  std::vector<float> positions_;
  float max_width_deg_;
  float turn_deg_ = 0;
  GainMatrix gains_;
  RampTimer ramp_;
  bool has_played_ = false;
  std::array<Channel, kBankGroups> groups_;
};

}  // namespace weft

#pragma once

#include <vector>

#include "dsp/bank.h"
#include "instruments/instrument.h"
#include "instruments/timing.h"

namespace weft {

/// Where an instrument stands, by its `azimuth`, `elevation`, `width` and `height`.
struct Stage {
  Stage(const InstrumentContext& context, const InstrumentTable& table, float widest_deg = 360);

  /// `across` runs from -1 at the left edge of the instrument to 1 at its right, and `up` from its bottom to
  /// its top.
  [[nodiscard]] Direction at(float across, float up) const {
    return {centre.azimuth_deg - across * width_deg / 2, centre.elevation_deg + up * height_deg / 2};
  }

  Direction centre;
  float width_deg;
  float height_deg;
};

/// Places lasting voices, each at a fixed share of the instrument's width, and moves them without a click.
class Placement {
 public:
  /// One voice for each of `across` (see Stage::at). More than two are spread in height too.
  Placement(const InstrumentContext& context, const InstrumentTable& table, std::vector<float> across,
            float widest_deg = 360);

  /// A place for each group of a bank: the first in the centre, the others to either side by turns.
  static std::vector<float> bank_places();

  /// Call from Instrument::update.
  void update();
  void move(size_t voice, float across);

  /// Adds `frames` of the first voices to `out`.
  void add(std::span<const Channel> voices, Channel* out, int frames);
  void add(const GroupFrames& groups, int voice_count, Channel* out, int frames);

 private:
  void aim();
  InstrumentContext context_;
  const InstrumentTable& table_;
  std::vector<float> across_;
  float widest_deg_;
  size_t channels_;
  std::vector<float> gains_;  ///< voice by voice, channel by channel
  std::vector<float> targets_;
  Transition move_;
  bool heard_ = false;
  std::array<Channel, kBankGroups> groups_;
};

}  // namespace weft

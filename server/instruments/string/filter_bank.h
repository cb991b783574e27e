#pragma once

#include "dsp/band_bank.h"
#include "instruments/placement.h"
#include "instruments/string/table.h"

namespace weft::string {

/// The string's sound: a band for each mass, as open as the mass is far from rest.
class FilterBank {
 public:
  explicit FilterBank(const InstrumentContext& context);

  /// Call from Instrument::update.
  void update(bool restart);
  void render(std::span<const double> shape, Channel* out, int frames);

 private:
  /// Moves the tuning `share` of the way to the parameters.
  void tune(double share);
  /// Null for noise, which each band makes for itself.
  const float* next_input(int frames);

  InstrumentContext context_;
  const StringTable& table_ = table();
  BandBank bank_{kMaxMasses};
  Placement placement_;
  GroupFrames groups_;
  AssetPtr source_;  ///< the one that is heard, which fades out before another takes its place
  Transition leaving_;
  bool swapping_ = false;
  Channel looped_;
  size_t loop_frame_ = 0;
  int64_t frame_ = 0;
  std::array<double, 3> tuning_{};  ///< logarithms of LO, HI and q, in which a jump becomes an even sweep
  bool retuning_ = false;
  float make_up_ = 1;
  int sounding_ = 0;  ///< above the number of masses while dropped bands fade
  Transition dropping_;
};

}  // namespace weft::string

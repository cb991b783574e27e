#include "instruments/catalogue.h"
#include "media/builtin.h"
#include "media/sound.h"
#include "support/studio.h"

namespace weft::test {
namespace {

constexpr std::array kOtherRates = {44100, 96000, 192000};

/// In dB, from 20 Hz to 19 kHz.
double audible_level_db(Samples samples, int rate) { return decibels(band_rms(samples, 20, 19000, rate)); }

}  // namespace

TEST_CASE("sample rates: every built-in sound has the same length and audible level") {
  for (const AssetFormat::Builtin& builtin : builtin_sounds()) {
    CAPTURE(builtin.name);
    const auto measure = [&](int rate) {
      const AssetPtr asset = builtin.make(rate);
      const Samples samples = static_cast<const Sound&>(*asset).samples();
      // The spectrum's window would hide an attack at its edge, so silence goes first.
      Signal start(rate / 2);
      const Samples heard = samples.first(std::min(samples.size(), start.size() / 2));
      std::ranges::copy(heard, start.begin() + rate / 4);
      return std::array{static_cast<double>(samples.size()) / rate, audible_level_db(start, rate),
                        decibels(rms(samples))};
    };
    const std::array usual = measure(kRate);
    for (const int rate : kOtherRates) {
      CAPTURE(rate);
      const std::array other = measure(rate);
      CHECK(other[0] == Near{usual[0], 1e-4});
      CHECK(other[1] == Near{usual[1], 0.1});
      CHECK(other[2] == Near{usual[2], 0.8});  // resampling loses the inaudible top of a noise
    }
  }
}

TEST_CASE("sample rates: every instrument has the same audible level") {
  Words patches = {"type = 'fern'\nmode = 'noise'\nfloor = 1",
                   "type = 'fern'\nsample = 'builtin:noise'",
                   "type = 'spray'\nsample = 'builtin:snap'\nspread_pitch.mult = 0\nfire = true",
                   "type = 'delay'\nsource = 'bell'\ntime = 50",
                   "type = 'string'\nq = 4\npluck = [0.5, 1]",
                   "type = 'sonagram'\nimage = 'noise'\nduration = 1"};
  // An effect is silent by itself, so it gets a bell. The string and the delay are too slow at their
  // defaults.
  for (const InstrumentType& type : catalogue()) {
    if (type.name != "string" && type.name != "delay")
      patches.push_back(fmt::format("type = '{}'\n{}", type.name,
                                    type.table.find("source") != nullptr ? "source = 'bell'" : ""));
  }
  for (const std::string& patch : patches) {
    CAPTURE(patch);
    const auto level_db = [&](int rate) {
      Studio studio(fmt::format("rate = {}\nlayout = 'mono'\n[it]\n{}", rate, patch));
      return audible_level_db(studio.listen(0.34), rate);
    };
    const double usual = level_db(kRate);
    CHECK(usual > -60);
    for (const int rate : kOtherRates) {
      CAPTURE(rate);
      CHECK(level_db(rate) == Near{usual, 0.7});
    }
  }
}

}  // namespace weft::test

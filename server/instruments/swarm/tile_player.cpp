#include "instruments/swarm/tile_player.h"

#include <numeric>

#include "base/assert.h"
#include "dsp/mixing.h"
#include "dsp/sinc.h"

namespace weft::swarm {
namespace {

/// At a greater width the two scans would converge again behind the listener.
constexpr float kMaxWidthDeg = 180;
constexpr double kListedSeconds = 0.1;
/// The extra pixels that cubic interpolation reads before and after those that a span plays.
constexpr int kPixelsBefore = 1;
constexpr int kPixelsAfter = 3;

/// How many more than those `grain` reads on either side.
int sinc_margin_pixels(const Grain& grain) {
  if (grain.interpolation != Interpolation::kSinc) return 0;
  return SincFilter::for_ratio(static_cast<double>(grain.step) / Grain::kFixedPointOne).taps / 2;
}

}  // namespace

TilePlayer::TilePlayer(const InstrumentContext& context)
    : context_(context),
      pool_(kMaxTiles, context.layout.buses(), context.sample_rate, context.overload_limit),
      voices_(pool_.slot_count()),
      panner_(context, table_, {-1, 1}, kMaxWidthDeg),
      low_cuts_(context.layout.buses()) {
  const auto max_pixels_per_span =
      static_cast<size_t>(kQuantumFrames * kHighestScanRate / context.sample_rate);
  const int max_sinc_taps = SincFilter::for_ratio(kHighestScanRate / context.sample_rate).taps;
  for (std::vector<float>& pixels : pixels_)
    pixels.resize(max_pixels_per_span + max_sinc_taps + Grain::kOverread);
}

void TilePlayer::update() {
  panner_.update();
  if (frame_ == 0) weights_ = wanted_weights();
}

TilePlayer::ColourWeights TilePlayer::wanted_weights() const {
  const std::span<const float> colour = context_.values.all(table_.colour);
  const float scale = 1 / (128 * std::max(colour[0] + colour[1] + colour[2], 1.0F));
  return {colour[0] * scale, colour[1] * scale, colour[2] * scale};
}

double TilePlayer::seconds_of(const Region& tile) const {
  return static_cast<double>(tile.area()) / context_.values(table_.scan_rate);
}

TilePlayer::Voice TilePlayer::make_voice(const Region& tile, const Box& box, float amplitude) const {
  const Values& values = context_.values;
  Voice voice{tile, values.asset<Image>(table_.image)->mean(tile),
              values(table_.scatter) > 0 || values(table_.height) > 0};
  SpatialExtent extent(context_, table_, kMaxWidthDeg);
  extent.centre.azimuth_deg +=
      (0.5F - box[0]) * std::min(values(table_.scatter), context_.layout.widest_deg());
  for (uint8_t side = 0; side < 2; ++side) {
    voice.taps[side] = voice.scattered ? context_.layout.pan(extent.at(side == 0 ? -1 : 1, 1 - 2 * box[1]))
                                       : Taps{1, {side}, {1}};
    for (float& gain : voice.taps[side].gain) gain *= amplitude;
  }
  return voice;
}

void TilePlayer::play(const Region& tile, float amplitude, int delay_frames) {
  const Values& values = context_.values;
  const Image& image = *values.asset<Image>(table_.image);
  const double frames = std::clamp(std::round(seconds_of(tile) * context_.sample_rate), 1.0, 2e9);
  const auto fade =
      static_cast<float>(std::min(values(table_.fade) * context_.sample_rate / 1000, frames / 2));

  Grain grain;
  grain.set_motion(0, values(table_.scan_rate) / context_.sample_rate);
  grain.set_window(static_cast<int32_t>(frames), fade, fade);
  grain.delay_frames = delay_frames;
  grain.interpolation = values.choice<Interpolation>(table_.quality);

  const int slot = pool_.start(grain, values.shared_asset(table_.image), values.count(table_.max_tiles));
  if (slot < 0) return;

  const auto fraction = [](double pixels, int side) { return static_cast<float>(pixels / side); };
  const Box box = {fraction(tile.left + tile.width / 2.0, image.width()),
                   fraction(tile.top + tile.height / 2.0, image.height()),
                   fraction(tile.width, image.width()), fraction(tile.height, image.height())};
  voices_[slot] = make_voice(tile, box, amplitude);
  recent_tiles_[started_count_++ % recent_tiles_.size()] = {
      box,
      frame_ + delay_frames + static_cast<int64_t>(std::max(frames, kListedSeconds * context_.sample_rate))};
}

void TilePlayer::render_voice(int slot, const ColourWeights& target, Channel* out, int frames) {
  Grain& grain = pool_.grain(slot);
  const Voice& voice = voices_[slot];
  const auto& image = static_cast<const Image&>(*pool_.asset(slot));

  // The span needs scan pixels [first, first + needed), of which [begin, end) exist.
  const int margin = sinc_margin_pixels(grain);
  const int64_t first = (grain.position >> 32) - kPixelsBefore - margin;
  const int64_t needed = ((grain.position + grain.step * frames) >> 32) + kPixelsAfter + margin - first;
  const int64_t begin = std::clamp<int64_t>(first, 0, voice.tile.area());
  const int64_t end = std::clamp(first + needed, begin, voice.tile.area());

  std::array<Grain, 2> pair = {grain, grain};
  for (const Scan scan : {Scan::kWarp, Scan::kWeft}) {
    const auto side = static_cast<size_t>(scan);
    WEFT_ASSERT(needed <= std::ssize(pixels_[side]));
    std::fill_n(pixels_[side].begin(), needed, 0);
    float* next = &pixels_[side][std::max<int64_t>(begin - first, 0)];
    const auto sample = [mean = voice.mean](const Rgb& pixel, const ColourWeights& weights) {
      return (static_cast<float>(pixel[0]) - mean[0]) * weights[0] +
             (static_cast<float>(pixel[1]) - mean[1]) * weights[1] +
             (static_cast<float>(pixel[2]) - mean[2]) * weights[2];
    };
    const auto count = static_cast<int>(end - begin);
    if (target == weights_) {
      scan_tile(image, voice.tile, scan, begin, count,
                [&, target](const Rgb& pixel) { *next++ = sample(pixel, target); });
    } else {
      // The colour ramps from the span's first read position to its last, and holds to either side.
      const auto ramp_pixels =
          static_cast<float>(static_cast<double>(grain.step * frames) / Grain::kFixedPointOne);
      auto done = static_cast<float>(static_cast<double>(begin) -
                                     static_cast<double>(grain.position) / Grain::kFixedPointOne);
      scan_tile(image, voice.tile, scan, begin, count, [&](const Rgb& pixel) {
        *next++ =
            mix(sample(pixel, weights_), sample(pixel, target), std::clamp(done++ / ramp_pixels, 0.0F, 1.0F));
      });
    }
    pair[side].source = pixels_[side].data();
    pair[side].position -= first * (int64_t{1} << 32);
    pair[side].taps = voice.taps[side];
  }
  std::array<uint16_t, 2> both = {0, 1};
  render_grains(pair.data(), both, voice.scattered ? out : scans_.data(), frames);
  grain = pair[0];
  grain.position += first * (int64_t{1} << 32);
}

void TilePlayer::apply_low_cut(Channel* out, int frames) {
  const double cutoff = context_.values(table_.low_cut) / context_.sample_rate;
  for (size_t bus = 0; bus < low_cuts_.size(); ++bus) {
    if (low_cuts_[bus].at_rest() && (cutoff == 0 || measure_energy(out[bus], frames).peak == 0)) continue;
    low_cuts_[bus].high_pass(out[bus].data(), frames, cutoff);
  }
}

void TilePlayer::render(Channel* out, int frames) {
  const ColourWeights target = wanted_weights();
  if (out == nullptr) {
    pool_.clear();
    std::fill(low_cuts_.begin(), low_cuts_.end(), Butterworth());
  } else {
    for (Channel& scan : scans_) scan.clear();
    pool_.render_each([&](int slot) { render_voice(slot, target, out, frames); });
    panner_.add(scans_, out, frames);
    apply_low_cut(out, frames);
  }
  weights_ = target;
  frame_ += frames;
}

void TilePlayer::list_tiles(std::vector<float>& values) const {
  for (size_t i = started_count_ - std::min(started_count_, recent_tiles_.size()); i < started_count_; ++i) {
    const RecentTile& recent = recent_tiles_[i % recent_tiles_.size()];
    if (recent.listed_until_frame > frame_) values.insert(values.end(), recent.box.begin(), recent.box.end());
  }
}

}  // namespace weft::swarm

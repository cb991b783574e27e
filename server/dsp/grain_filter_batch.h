// The grain kernel's path for filtered grains. Included once per instruction set.
#if defined(WEFT_DSP_GRAIN_FILTER_BATCH_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_DSP_GRAIN_FILTER_BATCH_H_
#undef WEFT_DSP_GRAIN_FILTER_BATCH_H_
#else
#define WEFT_DSP_GRAIN_FILTER_BATCH_H_
#endif

#include "dsp/grain_frames.h"

HWY_BEFORE_NAMESPACE();
namespace weft::HWY_NAMESPACE {

/// Renders a span of filtered grains. A filter is a recurrence, so it cannot take a vector of frames at once
/// as resampling and windowing do. Between those two, the frames are transposed to put one grain in each
/// lane.
class GrainFilterBatch {
 public:
  HWY_INLINE GrainFilterBatch(Channel* bus, int frames) : bus_(bus), frames_(frames) {}

  /// Queues `count` frames of `grain`, from frame `start` of the span. The next `flush` renders them and
  /// advances the grain.
  HWY_NOINLINE void add(Grain& grain, int start, int count) {
    // A filter stays at rest through the silence before its grain starts.
    if (count < kQuantumFrames) rows_[size_].fill(0);
    resample(grain, &rows_[size_][start], count);
    queued_[size_] = {&grain, start, count};
    if (++size_ == kLanes) flush();
  }

  HWY_NOINLINE void flush() {
    if (size_ == 0) return;
    for (int lane = size_; lane < kLanes; ++lane) rows_[lane].fill(0);
    filter_rows();
    for (int lane = 0; lane < size_; ++lane) {
      const Queued& item = queued_[lane];
      add_grain(*item.grain, Resampled{&rows_[lane][item.start]}, bus_, item.start, item.count);
      item.grain->advance(item.count);
    }
    size_ = 0;
  }

 private:
  struct Queued {
    Grain* grain;
    int start;
    int count;
  };

  [[nodiscard]] HWY_INLINE Floats load_field(float GrainFilter::*field) const {
    alignas(64) std::array<float, kLanes> values{};
    for (int lane = 0; lane < size_; ++lane) values[lane] = queued_[lane].grain->filter.*field;
    return hn::Load(kF, values.data());
  }

  HWY_INLINE void store_field(Floats vector, float GrainFilter::*field) const {
    alignas(64) std::array<float, kLanes> values;
    hn::Store(vector, kF, values.data());
    for (int lane = 0; lane < size_; ++lane) queued_[lane].grain->filter.*field = values[lane];
  }

  HWY_INLINE void filter_rows() {
    const Floats coupling = load_field(&GrainFilter::coupling);
    const Floats band_loss = load_field(&GrainFilter::band_loss);
    const Floats low_gain = load_field(&GrainFilter::low_gain);
    const Floats input_mix = load_field(&GrainFilter::input_mix);
    const Floats band_mix = load_field(&GrainFilter::band_mix);
    const Floats low_mix = load_field(&GrainFilter::low_mix);
    Floats band = load_field(&GrainFilter::band);
    Floats low = load_field(&GrainFilter::low);
    for (int first = 0; first < frames_; first += kLanes) {
      VectorSquare square;
      for (int lane = 0; lane < kLanes; ++lane) square[lane] = hn::Load(kF, &rows_[lane][first]);
      transpose(square);
      for (int i = 0; i < kLanes && first + i < frames_; ++i) {
        const Floats error = hn::Sub(square[i], low);
        const Floats band_change = hn::MulSub(coupling, error, hn::Mul(band_loss, band));
        const Floats low_change = hn::MulAdd(low_gain, error, hn::Mul(coupling, band));
        square[i] =
            hn::MulAdd(low_mix, hn::Add(low, low_change),
                       hn::MulAdd(band_mix, hn::Add(band, band_change), hn::Mul(input_mix, square[i])));
        band = hn::MulAdd(splat(2), band_change, band);
        low = hn::MulAdd(splat(2), low_change, low);
      }
      transpose(square);
      for (int lane = 0; lane < kLanes; ++lane) hn::Store(square[lane], kF, &rows_[lane][first]);
    }
    store_field(band, &GrainFilter::band);
    store_field(low, &GrainFilter::low);
  }

  alignas(64) std::array<std::array<float, kQuantumFrames + kVectorFloats>, kLanes> rows_;
  std::array<Queued, kLanes> queued_;
  Channel* bus_;
  int frames_;
  int size_ = 0;
};

}  // namespace weft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

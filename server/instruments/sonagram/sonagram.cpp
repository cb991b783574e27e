#include "instruments/sonagram/clicks.h"
#include "instruments/sonagram/phase_vocoder.h"
#include "instruments/sonagram/table.h"
#include "instruments/sonagram/tones.h"
#include "instruments/voice_panner.h"

namespace weft::sonagram {
namespace {

class Sonagram : public Instrument {
 public:
  explicit Sonagram(const InstrumentContext& context)
      : values_(context.values),
        sample_rate_(context.sample_rate),
        tones_(sample_rate_),
        clicks_(sample_rate_),
        vocoder_(sample_rate_),
        overlap_add_(size_t{2} * fft_size_frames(sample_rate_)),
        panner_(context, table_, VoicePanner::bank_positions()) {}

  void update(bool restart) override {
    panner_.update();
    const double previous_speed =
        std::exchange(playhead_.per_frame, values_(table_.speed) / (values_(table_.duration) * sample_rate_));
    playhead_.loops = values_.on(table_.loop);
    const bool jumps = restart || values_.changed(table_.position);
    if (jumps) playhead_.position = values_(table_.position);
    if (jumps && playhead_.ended()) playhead_.position = 1 - playhead_.position;  // start from the other end
    if (jumps || previous_speed * playhead_.per_frame <= 0) clicks_.restart(playhead_);
    if (jumps || values_.changed(table_.layers, table_.reconstruction, table_.mode, table_.loop))
      tones_.cross_fade();
    if (restart || values_.changed(table_.reconstruction)) vocoder_.restart();
    if (restart) {
      tones_.seed(values_.count(table_.seed));
      steps_ = 0;
    }

    pitch_ratio_ = std::exp2(values_(table_.transpose) / 12);
    const FrequencyAxis axis = table_.frequency_axis(values_, sample_rate_ / pitch_ratio_);
    const bool retuned = std::exchange(axis_, axis) != axis ||
                         values_.changed(table_.layers, table_.mode, table_.tuning, table_.scale);
    if (layers() == nullptr || !retuned) return;
    const bool scaled = mode() == Mode::kSines && values_.choice<Tuning>(table_.tuning) == Tuning::kScale;
    tones_.tune(*layers(), axis_, scaled ? values_.asset<Scale>(table_.scale) : nullptr);
  }

  void act(Action /*action*/, std::span<const float> /*arguments*/) override {}

  void render(Channel* out, int frames) override {
    // Until its first picture is ready, it waits at the start.
    if (layers() == nullptr) return;
    // Until the reconstruction is ready, play as in `mode split`.
    const Reconstruction* reconstruction =
        mode() == Mode::kIterative ? values_.asset<Reconstruction>(table_.reconstruction) : nullptr;
    const bool audible = out != nullptr;
    const bool split = mode() != Mode::kSines && reconstruction == nullptr;
    clicks_.render(*layers(), axis_, playhead_, audible && split ? values_(table_.mix, 1) : 0, overlap_add_,
                   frames);
    vocoder_.render(audible ? reconstruction : nullptr, playhead_, pitch_ratio_, overlap_add_, frames);
    clicks_.wrap(playhead_.advance(frames));
    if (std::exchange(ended_, playhead_.ended()) != playhead_.ended()) tones_.cross_fade();
    ++steps_;

    groups_.clear();
    overlap_add_.read(groups_, frames);
    if (!audible) return;
    const float gain = ended_ || reconstruction != nullptr ? 0 : layers()->amplitude;
    tones_.render(split ? Tones::Source{layers()->sines, gain * values_(table_.mix, 0), layers()->noise,
                                        gain * values_(table_.mix, 2)}
                        : Tones::Source{layers()->picture, gain, layers()->noise, 0},
                  playhead_, groups_, frames);
    panner_.add(groups_, kBankGroups, out, frames);
  }

  void capture(Stream stream, std::vector<float>& values) const override {
    if (stream == table_.playhead) {
      values.push_back(static_cast<float>(playhead_.position));
    } else if (layers() != nullptr) {
      values.resize(layers()->picture.rows());
      read_column(layers()->picture, playhead_, 1, values);
    }
  }

  [[nodiscard]] uint64_t steps() const override { return steps_; }

 private:
  [[nodiscard]] const Layers* layers() const { return values_.asset<Layers>(table_.layers); }
  [[nodiscard]] Mode mode() const { return values_.choice<Mode>(table_.mode); }

  const SonagramTable& table_ = table();
  const Values& values_;
  double sample_rate_;
  Playhead playhead_;
  bool ended_ = false;
  double pitch_ratio_ = 1;
  FrequencyAxis axis_;  ///< in cycles per frame, with `transpose` applied
  Tones tones_;
  Clicks clicks_;
  PhaseVocoder vocoder_;
  OverlapAddBuffer overlap_add_;
  GroupFrames groups_;
  VoicePanner panner_;
  uint64_t steps_ = 0;
};

}  // namespace

InstrumentType type() {
  return {"sonagram", "A picture, played as if it were the sonagram of a sound.", table(),
          make_instrument<Sonagram>};
}

}  // namespace weft::sonagram

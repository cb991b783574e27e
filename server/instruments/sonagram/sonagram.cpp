#include "instruments/placement.h"
#include "instruments/sonagram/clicks.h"
#include "instruments/sonagram/table.h"
#include "instruments/sonagram/tones.h"
#include "instruments/sonagram/vocoder.h"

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
        overlap_(size_t{2} * transform_frames(sample_rate_)),
        placement_(context, table_, Placement::bank_places()) {}

  void update(bool restart) override {
    placement_.update();
    const double before =
        std::exchange(playhead_.per_frame, values_(table_.speed) / (values_(table_.duration) * sample_rate_));
    playhead_.loops = values_.on(table_.loop);
    const bool jumps = restart || values_.changed(table_.position);
    if (jumps) playhead_.place = values_(table_.position);
    if (jumps && playhead_.ended())
      playhead_.place = 1 - playhead_.place;  // so that it plays backward from the start
    if (jumps || before * playhead_.per_frame <= 0) clicks_.restart(playhead_);
    if (jumps || values_.changed(table_.layers, table_.rendition, table_.mode, table_.loop))
      tones_.cross_fade();
    if (restart || values_.changed(table_.rendition)) vocoder_.restart();
    if (restart) {
      tones_.seed(values_.count(table_.seed));
      steps_ = 0;
    }

    ratio_ = std::exp2(values_(table_.transpose) / 12);
    const Axis axis = table_.frequency_axis(values_, sample_rate_ / ratio_);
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
    // Until a rendition is ready, `split` stands in for it.
    const Rendition* rendition =
        mode() == Mode::kIterative ? values_.asset<Rendition>(table_.rendition) : nullptr;
    const bool heard = out != nullptr;
    const bool split = mode() != Mode::kSines && rendition == nullptr;
    clicks_.render(*layers(), axis_, playhead_, heard && split ? values_(table_.mix, 1) : 0, overlap_,
                   frames);
    vocoder_.render(heard ? rendition : nullptr, playhead_, ratio_, overlap_, frames);
    clicks_.wrap(playhead_.advance(frames));
    if (std::exchange(ended_, playhead_.ended()) != playhead_.ended()) tones_.cross_fade();
    ++steps_;

    groups_.clear();
    overlap_.take(groups_, frames);
    if (!heard) return;
    const float gain = ended_ || rendition != nullptr ? 0 : layers()->amplitude;
    tones_.render(split ? Tones::Source{layers()->sines, gain * values_(table_.mix, 0), layers()->noise,
                                        gain * values_(table_.mix, 2)}
                        : Tones::Source{layers()->picture, gain, layers()->noise, 0},
                  playhead_, groups_, frames);
    placement_.add(groups_, kBankGroups, out, frames);
  }

  void capture(Stream stream, std::vector<float>& values) const override {
    if (stream == table_.playhead) {
      values.push_back(static_cast<float>(playhead_.place));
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
  double ratio_ = 1;
  Axis axis_;  ///< transposed
  Tones tones_;
  Clicks clicks_;
  Vocoder vocoder_;
  Overlap overlap_;
  GroupFrames groups_;
  Placement placement_;
  uint64_t steps_ = 0;
};

}  // namespace

InstrumentType type() {
  return {"sonagram", "A picture, played as if it were the sonagram of a sound.", table(),
          make_instrument<Sonagram>};
}

}  // namespace weft::sonagram

#include <algorithm>

#include "base/random.h"
#include "instruments/string/filter_bank.h"
#include "instruments/string/table.h"

namespace weft::string {
namespace {

constexpr double kStepsPerSecond = 500;

class String : public Instrument {
 public:
  explicit String(const InstrumentContext& context)
      : values_(context.values), bank_(context), clock_(context.sample_rate) {
    clock_.set_rate(kStepsPerSecond);
  }

  void update(bool restart) override {
    bank_.update(restart);
    model_.resize(values_.count(table_.masses));
    if (!restart) return;
    model_.rest();
    touches_ = {};
    random_ = Random(values_.count(table_.seed));
    gust_ = {};
    steps_ = 0;
    clock_.set_phase(0);
  }

  [[nodiscard]] const char* refusal_reason(Action action, std::span<const float> arguments) const override {
    const bool full =
        action == table_.touch && arguments[2] != 0 && slot_for(arguments[0]) == touches_.size();
    return full ? "64 touches are down already; lift one with a force of 0, or all with release" : nullptr;
  }

  void act(Action action, std::span<const float> arguments) override {
    if (action == table_.pluck) {
      model_.pluck(arguments[0], arguments[1]);
    } else if (action == table_.release) {
      touches_ = {};
    } else if (const size_t slot = slot_for(arguments[0]); slot < touches_.size()) {
      touches_[slot] = {arguments[0], arguments[1], arguments[2]};
    }
  }

  void render(Channel* out, int frames) override {
    clock_.advance(frames);
    for (; clock_.tick(); ++steps_) {
      for (const Touch& touch : touches_) {
        if (touch.force != 0) model_.press(touch.position, touch.force);
      }
      if (values_(table_.breeze) > 0) apply_breeze();
      model_.step({values_(table_.tension), values_(table_.stiffness), values_(table_.damping)},
                  1 / kStepsPerSecond);
    }
    bank_.render(model_.shape(), out, frames);
  }

  void capture(Stream /*stream*/, std::vector<float>& values) const override {
    for (const double y : model_.shape()) values.push_back(static_cast<float>(y));
  }

  [[nodiscard]] uint64_t steps() const override { return steps_; }

 private:
  struct Touch {
    float id = 0;
    float position = 0;
    float force = 0;  ///< 0 for a free slot
  };
  struct Gust {
    float position = 0;
    float force = 0;
    double seconds = 1;
    double progress = 1;
  };

  /// The slot of the touch `id`, else a free slot, else `touches_.size()`.
  [[nodiscard]] size_t slot_for(float id) const {
    const auto* found = std::find_if(touches_.begin(), touches_.end(),
                                     [&](const Touch& touch) { return touch.force != 0 && touch.id == id; });
    if (found == touches_.end())
      found =
          std::find_if(touches_.begin(), touches_.end(), [](const Touch& touch) { return touch.force == 0; });
    return static_cast<size_t>(found - touches_.begin());
  }

  /// Applies `breeze`: a series of gusts, each a half sine of force at a random position.
  void apply_breeze() {
    if (gust_.progress >= 1) gust_ = {random_.uniform(), random_.bipolar(), 0.5 + 2.5 * random_.uniform(), 0};
    gust_.progress += 1 / (gust_.seconds * kStepsPerSecond);
    model_.press(gust_.position, values_(table_.breeze) * gust_.force * std::sin(kPi * gust_.progress));
  }

  const StringTable& table_ = table();
  const Values& values_;
  Model model_;
  FilterBank bank_;
  Metronome clock_;
  std::array<Touch, kMaxTouches> touches_{};
  Random random_;
  Gust gust_;
  uint64_t steps_ = 0;
};

}  // namespace

const StringTable& table() {
  static const StringTable instance;
  return instance;
}

InstrumentType type() {
  return {"string", "A slow string whose shape is the gains of a bank of filters.", table(),
          make_instrument<String>};
}

}  // namespace weft::string

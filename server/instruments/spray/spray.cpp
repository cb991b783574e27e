#include <algorithm>

#include "instruments/spray/table.h"
#include "instruments/spray/voices.h"

namespace weft::spray {
namespace {

class Spray : public Instrument {
 public:
  explicit Spray(const InstrumentContext& context)
      : values_(context.values), voices_(context), kept_(kMaxEvents) {
    kept_.clear();
  }

  void update(bool restart) override {
    recipe_ = table_.recipe(values_);
    if (restart) {
      stop();
      fired_ = events_ = 0;
    }
    if (const auto* group = values_.asset<Group>(table_.load);
        group != nullptr && values_.changed(table_.load)) {
      kept_.assign(group->events.begin(), group->events.end());
      keeping_ = nullptr;
    }
  }

  [[nodiscard]] const char* refusal_reason(Action action, std::span<const float> arguments) const override {
    if (action == table_.fire || action == table_.stop) return nullptr;
    if (kept_.empty()) return "there is no group yet: fire or load one first";
    const bool beyond = !arguments.empty() && arguments[0] >= static_cast<float>(kept_.size());
    return beyond ? "the group has no event with that INDEX; they count from 0" : nullptr;
  }

  void act(Action action, std::span<const float> arguments) override {
    if (action == table_.fire) {
      fire(frame_);
    } else if (action == table_.stop) {
      stop();
    } else if (action == table_.replay) {
      for (const Event& event : kept_) voices_.schedule(event, frame_);
    } else if (action == table_.drop) {
      kept_.erase(kept_.begin() + static_cast<ptrdiff_t>(arguments[0]));
    } else if (action == table_.edit) {
      kept_[static_cast<size_t>(arguments[0])] = Event::of_record(&arguments[1]);
    }
  }

  void render(Channel* out, int frames) override {
    const int64_t end = frame_ + frames;
    for (Firing& firing : firings_) shoot(firing, end);
    // A loop's next group starts an interval after the last event.
    while (values_.on(table_.loop) && idle_frame_ < end &&
           std::all_of(firings_.begin(), firings_.end(),
                       [](const Firing& firing) { return firing.gun.finished(); })) {
      shoot(fire(std::max(idle_frame_, frame_)), end);
    }
    voices_.render(frame_, out, frames);
    frame_ = end;
  }

  void capture(Stream /*stream*/, std::vector<float>& values) const override {
    for (const Event& event : kept_) std::ranges::copy(event.record(), std::back_inserter(values));
  }

  [[nodiscard]] uint64_t steps() const override { return events_; }
  [[nodiscard]] GrainCount grains() const override { return voices_.count(); }

 private:
  struct Firing {
    Gun gun;
    int64_t start_frame = 0;
  };

  /// With every gun busy, the oldest group is cut short.
  Firing& fire(int64_t frame) {
    Firing& firing =
        *std::min_element(firings_.begin(), firings_.end(), [](const Firing& a, const Firing& b) {
          return std::pair(!a.gun.finished(), a.start_frame) < std::pair(!b.gun.finished(), b.start_frame);
        });
    const auto mode = values_.choice<Mode>(table_.mode);
    const double length =
        mode == Mode::kCount ? values_.count(table_.events) : double{values_(table_.duration)};
    firing = {Gun(mode, length, Random(values_.count(table_.seed), fired_++)), frame};
    kept_.clear();
    keeping_ = &firing;
    return firing;
  }

  void shoot(Firing& firing, int64_t end_frame) {
    const auto next_frame = [&] { return firing.start_frame + voices_.frames_of(firing.gun.seconds()); };
    for (; !firing.gun.finished() && next_frame() < end_frame; ++events_) {
      const Event event = firing.gun.shoot(recipe_);
      voices_.schedule(event, firing.start_frame);
      if (&firing == keeping_ && kept_.size() < kMaxEvents) kept_.push_back(event);
      if (firing.gun.finished()) idle_frame_ = next_frame();
    }
  }

  void stop() {
    firings_ = {};
    idle_frame_ = 0;
    voices_.stop();
  }

  const SprayTable& table_ = table();
  const Values& values_;
  Voices voices_;
  Recipe recipe_;
  std::array<Firing, 32> firings_;
  std::vector<Event> kept_;
  const Firing* keeping_ = nullptr;
  int64_t frame_ = 0;
  int64_t idle_frame_ = 0;
  uint64_t fired_ = 0;
  uint64_t events_ = 0;
};

}  // namespace

InstrumentType type() {
  return {"spray", "Groups of events from one sample, sprayed round a moving locus.", table(),
          make_instrument<Spray>};
}

}  // namespace weft::spray

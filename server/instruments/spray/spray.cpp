#include <algorithm>

#include "base/assert.h"
#include "instruments/spray/held_settings.h"
#include "instruments/spray/table.h"
#include "instruments/spray/voices.h"

namespace weft::spray {
namespace {

class Spray : public Instrument {
 public:
  explicit Spray(const InstrumentContext& context)
      : values_(context.values), voices_(context), kept_events_(kMaxEvents) {
    kept_events_.clear();
  }

  void update(bool restart) override {
    settings_ = table_.group_settings(values_);
    if (restart) {
      stop();
      group_count_ = event_count_ = 0;
    }
    if (const auto* group = values_.asset<Group>(table_.load);
        group != nullptr && values_.changed(table_.load)) {
      kept_events_.assign(group->events.begin(), group->events.end());
      kept_group_ = nullptr;
    }
  }

  [[nodiscard]] const char* refusal_reason(Action action, std::span<const float> arguments) const override {
    if (action == table_.fire || action == table_.stop) return nullptr;
    if (kept_events_.empty()) return "there is no group yet: fire or load one first";
    const bool out_of_range = !arguments.empty() && arguments[0] >= static_cast<float>(kept_events_.size());
    return out_of_range ? "the group has no event with that INDEX; they count from 0" : nullptr;
  }

  void act(Action action, std::span<const float> arguments) override {
    if (action == table_.fire) {
      for (ActiveGroup& active : active_groups_) {
        if (active.start_frame == frame_ && !active.generator.finished()) active.held.hold_changed(settings_);
      }
      emit_events(fire(frame_), frame_ + 1);
    } else if (action == table_.stop) {
      stop();
    } else if (action == table_.replay) {
      for (const Event& event : kept_events_) voices_.schedule(event, frame_);
    } else if (action == table_.drop) {
      WEFT_ASSERT(arguments[0] < static_cast<float>(kept_events_.size()));
      kept_events_.erase(kept_events_.begin() + static_cast<ptrdiff_t>(arguments[0]));
    } else if (action == table_.edit) {
      WEFT_ASSERT(arguments[0] < static_cast<float>(kept_events_.size()));
      kept_events_[static_cast<size_t>(arguments[0])] = Event::of_record(&arguments[1]);
    }
    // At once, so that a later command at this frame does not change what this one has started.
    voices_.start_due(frame_, 1);
  }

  void render(Channel* out, int frames) override {
    const int64_t end = frame_ + frames;
    for (ActiveGroup& active : active_groups_) emit_events(active, end);
    // A loop's next group starts an interval after the last event.
    while (values_.on(table_.loop) && next_loop_frame_ < end &&
           std::all_of(active_groups_.begin(), active_groups_.end(),
                       [](const ActiveGroup& active) { return active.generator.finished(); })) {
      emit_events(fire(std::max(next_loop_frame_, frame_)), end);
    }
    voices_.render(frame_, out, frames);
    frame_ = end;
  }

  void capture(Stream /*stream*/, std::vector<float>& values) const override {
    for (const Event& event : kept_events_) std::ranges::copy(event.record(), std::back_inserter(values));
  }

  [[nodiscard]] uint64_t steps() const override { return event_count_; }
  [[nodiscard]] GrainCount grains() const override { return voices_.count(); }

 private:
  struct ActiveGroup {
    GroupGenerator generator;
    int64_t start_frame = 0;
    HeldSettings held;
  };

  /// Starts a group at `frame`. If all slots are busy, it replaces the oldest group.
  ActiveGroup& fire(int64_t frame) {
    ActiveGroup& active = *std::min_element(active_groups_.begin(), active_groups_.end(),
                                            [](const ActiveGroup& a, const ActiveGroup& b) {
                                              return std::pair(!a.generator.finished(), a.start_frame) <
                                                     std::pair(!b.generator.finished(), b.start_frame);
                                            });
    const auto mode = values_.choice<Mode>(table_.mode);
    const double length =
        mode == Mode::kCount ? values_.count(table_.events) : double{values_(table_.duration)};
    active.generator = GroupGenerator(mode, length, Random(values_.count(table_.seed), group_count_++));
    active.start_frame = frame;
    active.held.remember(settings_);
    kept_events_.clear();
    kept_group_ = &active;
    return active;
  }

  /// Schedules the group's events that are emitted before `end_frame`.
  void emit_events(ActiveGroup& active, int64_t end_frame) {
    const auto next_frame = [&] {
      return active.start_frame + voices_.frames_of(active.generator.seconds());
    };
    for (; !active.generator.finished() && next_frame() < end_frame; ++event_count_) {
      const Event event = active.generator.next_event(active.held.over(settings_));
      voices_.schedule(event, active.start_frame);
      if (&active == kept_group_ && kept_events_.size() < kMaxEvents) kept_events_.push_back(event);
      if (active.generator.finished()) next_loop_frame_ = next_frame();
    }
  }

  void stop() {
    for (ActiveGroup& active : active_groups_) {
      active.generator = {};
      active.start_frame = 0;
    }
    next_loop_frame_ = 0;
    voices_.stop();
  }

  const SprayTable& table_ = table();
  const Values& values_;
  Voices voices_;
  GroupSettings settings_;
  std::array<ActiveGroup, 32> active_groups_;
  std::vector<Event> kept_events_;
  const ActiveGroup* kept_group_ = nullptr;  ///< the group whose events go into `kept_events_`
  int64_t frame_ = 0;
  int64_t next_loop_frame_ = 0;  ///< the earliest start of a loop's next group
  uint64_t group_count_ = 0;
  uint64_t event_count_ = 0;
};

}  // namespace

InstrumentType type() {
  return {"spray", "Groups of events from one sample, sprayed round a moving locus.", table(),
          make_instrument<Spray>};
}

}  // namespace weft::spray

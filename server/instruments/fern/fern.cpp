#include <cmath>
#include <utility>

#include "instruments/fern/bands.h"
#include "instruments/fern/grains.h"
#include "instruments/fern/stick.h"
#include "instruments/fern/table.h"

namespace weft::fern {
namespace {

class Fern : public Instrument {
 public:
  explicit Fern(const InstrumentContext& context)
      : values_(context.values),
        grains_(context),
        bands_(context),
        clock_(context.sample_rate),
        pacer_(kBudget, context.sample_rate) {}

  void prepare_for_live_source() override { grains_.prepare_for_live_source(); }

  void update(bool restart) override {
    grains_.update(restart);
    bands_.update(restart);
    clock_.set_rate(table_.step_rate(values_));
    if (restart) {
      model_.seed(values_.count(table_.seed));
      sticks_ = {};
      wind_phase_turns_ = 0;
      clock_.set_phase(0);
    }
    read_stick(sticks_[0], table_.stick_1);
    read_stick(sticks_[1], table_.stick_2);
    maps_changed_ = maps_changed_ || values_.changed(table_.maps) ||
                    std::any_of(table_.map.begin(), table_.map.end(),
                                [&](const auto& map) { return values_.changed(map.coefficients, map.p); });
    // At a slow rate, the new number of points should not have to wait for the next step.
    if (restart || (values_.count(table_.points) != point_count_ && !redrawing_)) begin_redraw();
  }

  void act(Action /*grain*/, std::span<const float> arguments) override {
    grains_.play({arguments[0], arguments[1]}, arguments.size() > 2 ? arguments[2] : 1);
  }

  void render(Channel* out, int frames) override {
    grains_.render(model_, bounds_, out, frames);
    bands_.render(model_, bounds_, out, frames);
    pacer_.replenish(frames);
    if (redrawing_) return redraw();
    clock_.advance(frames);
    while (clock_.tick()) {
      if (!model_.figure_pending()) begin_step();
      model_.finish_step();
      adopt_figure();
    }
    if (kBudget.should_spread(table_.work_per_step(values_))) {
      if (!model_.figure_pending()) begin_step();
      model_.compute_points(static_cast<int>(clock_.phase() * point_count_) - model_.computed_count());
    }
  }

  void capture(Stream stream, std::vector<float>& values) const override {
    if (stream == table_.points_stream) {
      for (const Point& point : model_.points()) values.insert(values.end(), {point.x, point.y});
    } else if (stream == table_.matrix) {
      for (const AffineMap& map : std::span(model_.matrix().maps).first(model_.matrix().count)) {
        values.insert(values.end(), {map.a, map.b, map.c, map.d, map.e, map.f});
      }
    } else if (stream == table_.grains) {
      grains_.capture_grains(values);
    } else if (stream == table_.waveform) {
      grains_.capture_waveform(values);
    } else {
      values.insert(values.end(), {bounds_.low.x, bounds_.low.y, bounds_.high.x, bounds_.high.y});
    }
  }

  [[nodiscard]] uint64_t steps() const override { return model_.steps(); }
  [[nodiscard]] GrainCount grains() const override { return grains_.count(); }

 private:
  [[nodiscard]] bool uses_spring() const {
    return values_.choice<Gesture>(table_.gesture) == Gesture::kSpring;
  }

  void read_stick(Stick& stick, Param param) {
    if (!uses_spring()) return stick.follow(values_(param, 0), values_(param, 1));
    stick.touch(values_(param, 0), values_(param, 1), values_(param, 2), values_(table_.touch_height, 0),
                values_(table_.touch_height, 1));
  }

  /// Starts a figure from the current maps, with map 2 offset by the sticks and the wind (`sway`).
  void begin_figure(float shuffle) {
    point_count_ = values_.count(table_.points);
    FigureSpec spec{
        {{}, values_.count(table_.maps)}, point_count_, values_.count(table_.iterations), shuffle};
    for (int k = 0; k < spec.matrix.count; ++k) {
      const std::span<const float> n = values_.all(table_.map[k].coefficients);
      spec.matrix.maps[k] = {n[0], n[1], n[2], n[3], n[4], n[5], values_(table_.map[k].p)};
    }
    if (std::exchange(maps_changed_, false)) next_bounds_ = Bounds(spec.matrix);

    // Four sines at unrelated speeds, so that the wind never repeats.
    const auto wind = [&](double speed) {
      return values_(table_.sway) * static_cast<float>(std::sin(2 * kPi * speed * wind_phase_turns_));
    };
    const float reach = values_(table_.reach);
    AffineMap& map_2 = spec.matrix.maps[1];
    map_2.a += reach * (sticks_[0].deflection().x + wind(0.6180340));
    map_2.b += reach * (sticks_[0].deflection().y + wind(1));
    map_2.d += reach * (sticks_[1].deflection().x + wind(0.7320508));
    map_2.e += reach * (sticks_[1].deflection().y + wind(0.4142136));
    model_.begin(spec);
  }

  void begin_step() {
    const double seconds = 1 / table_.step_rate(values_);
    wind_phase_turns_ += values_(table_.sway_rate) * seconds;
    if (uses_spring()) {
      const Spring spring{values_(table_.mass), values_(table_.stiffness), values_(table_.damping)};
      for (Stick& stick : sticks_) stick.advance_spring(spring, seconds);
    }
    begin_figure(values_(table_.shuffle));
  }

  void begin_redraw() {
    begin_figure(0);
    redrawing_ = true;
    redraw();
  }

  /// Computes as many points as the pacer allows. For a fern of ordinary size that is all of them.
  void redraw() {
    constexpr int kPointsAtATime = 16;
    while (redrawing_ && pacer_.try_spend(kPointsAtATime * values_(table_.iterations))) {
      if (model_.compute_points(kPointsAtATime) > 0) continue;
      model_.finish_redraw();
      adopt_figure();
      redrawing_ = false;
    }
  }

  void adopt_figure() {
    bounds_ = next_bounds_;
    bands_.invalidate();
  }

  const FernTable& table_ = table();
  const Values& values_;
  Model model_;
  Grains grains_;
  Bands bands_;
  Metronome clock_;
  WorkPacer pacer_;
  std::array<Stick, 2> sticks_;
  double wind_phase_turns_ = 0;
  Bounds bounds_;
  Bounds next_bounds_;
  int point_count_ = 0;  ///< in the figure that was begun last
  bool maps_changed_ = true;
  bool redrawing_ = false;
};

}  // namespace

InstrumentType type() {
  return {"fern", "A fractal whose points are grains or bands of noise.", table(), make_instrument<Fern>};
}

}  // namespace weft::fern

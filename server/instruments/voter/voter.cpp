#include <array>

#include "instruments/voter/partials.h"
#include "instruments/voter/table.h"

namespace weft::voter {
namespace {

class Voter : public Instrument {
 public:
  explicit Voter(const InstrumentContext& context)
      : values_(context.values),
        partials_(context),
        clock_(context.sample_rate),
        pacer_(kBudget, context.sample_rate) {}

  void update(bool restart) override {
    partials_.update();
    const Shape wanted = table_.shape(values_);
    clock_.set_rate(kBudget.limited_rate(values_(table_.rate), work_per_generation(wanted)));
    if (restart) model_.seed(values_.count(table_.seed));
    if (restart || wanted != shape_) refill(wanted);
    if (restart) partials_.start_note(1);
  }

  void act(Action action, std::span<const float> arguments) override {
    const float velocity = action == table_.note && arguments.size() > 1 ? arguments[1] : 1;
    if (action == table_.paint) {
      queue_brush({arguments[0], arguments[1], arguments[2], static_cast<int>(arguments[3])});
    } else if (action == table_.release || velocity == 0) {
      partials_.end_note();
    } else {
      refill(shape_);
      partials_.start_note(velocity);
    }
  }

  void render(Channel* out, int frames) override {
    pacer_.replenish(frames);
    do_pending_work();
    if (!model_.filling()) evolve(frames);
    partials_.render(static_cast<float>(clock_.phase()), out, frames);
  }

  void capture(Stream stream, std::vector<float>& values) const override {
    const Shape& shape = model_.shape();
    const int width = std::min(shape.width, kMaxStreamedSide);
    const int height = std::min(shape.height, kMaxStreamedSide);
    if (stream == table_.histogram) {
      for (int colour = 0; colour < shape.colours; ++colour) values.push_back(model_.bin(colour));
    } else if (stream == table_.grid_size) {
      values.insert(values.end(), {static_cast<float>(width), static_cast<float>(height)});
    } else {
      for (int y = 0; y < height; ++y) {
        for (int x = 0; x < width; ++x) {
          values.push_back(
              static_cast<float>(model_.colour_at(x * shape.width / width, y * shape.height / height)));
        }
      }
    }
  }

  [[nodiscard]] uint64_t steps() const override { return model_.generation(); }

 private:
  void refill(const Shape& shape) {
    shape_ = shape;
    model_.begin_fill(shape);
    brush_count_ = painted_rows_ = 0;
    clock_.set_phase(0);
    do_pending_work();
  }

  /// If the queue is full, because strokes come faster than a large grid is painted, the new one replaces the
  /// last.
  void queue_brush(const Brush& brush) {
    brush_count_ = std::min(brush_count_ + 1, kMaxBrushes);
    brushes_[(first_brush_ + brush_count_ - 1) % kMaxBrushes] = brush;
    do_pending_work();
  }

  /// Does as much of the pending fill and paint as the pacer allows. On a grid of ordinary size that is all
  /// of it.
  void do_pending_work() {
    bool changed = false;
    while (model_.filling() && pacer_.try_spend(shape_.width)) {
      model_.fill_row();
      changed = !model_.filling();
    }
    while (!model_.filling() && brush_count_ > 0 && pacer_.try_spend(1)) {
      pacer_.try_spend(model_.paint_row(brushes_[first_brush_], painted_rows_));
      if (++painted_rows_ < shape_.height) continue;
      painted_rows_ = 0;
      first_brush_ = (first_brush_ + 1) % kMaxBrushes;
      --brush_count_;
      changed = true;
    }
    if (changed) partials_.cross_fade_to(model_);
  }

  void evolve(int frames) {
    const Rules rules{values_.choice<Neighbourhood>(table_.neighbourhood),
                      values_(table_.update),
                      values_.all(table_.updates),
                      values_.on(table_.regulate),
                      values_.count(table_.sustain),
                      values_.on(table_.mutate)};
    clock_.advance(frames);
    while (clock_.tick()) {
      model_.step(rules);
      partials_.follow_generation(model_);
    }
    if (kBudget.should_spread(shape_.cells())) model_.prepare(rules, clock_.phase());
  }

  static constexpr int kMaxBrushes = 1024;

  const VoterTable& table_ = table();
  const Values& values_;
  Model model_;
  Partials partials_;
  Metronome clock_;
  WorkPacer pacer_;
  Shape shape_;  ///< the model's shape, or the one that it is being refilled to
  std::array<Brush, kMaxBrushes> brushes_;
  int first_brush_ = 0;
  int brush_count_ = 0;
  int painted_rows_ = 0;
};

}  // namespace

InstrumentType type() {
  return {"voter", "A cellular automaton whose histogram is a spectrum.", table(), make_instrument<Voter>};
}

}  // namespace weft::voter

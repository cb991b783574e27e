#include "instruments/swarm/table.h"
#include "instruments/swarm/texture_map.h"
#include "instruments/swarm/tile_player.h"

namespace weft::swarm {
namespace {

class Swarm : public Instrument {
 public:
  explicit Swarm(const InstrumentContext& context)
      : values_(context.values),
        tile_player_(context),
        step_clock_(context.sample_rate),
        interpret_clock_(context.sample_rate) {}

  void update(bool restart) override {
    tile_player_.update();
    rules_ = {values_(table_.perception),          values_(table_.repulsion),
              values_(table_.attraction),          values_(table_.max_speed),
              values_.on(table_.stigmergy),        values_(table_.decay),
              values_(table_.attractor_radius, 0), values_(table_.attractor_radius, 1),
              values_.count(table_.forget)};
    step_clock_.set_rate(kBudget.limited_rate(1000.0 / values_(table_.step), table_.work_per_step(values_)));
    interpret_clock_.set_rate(1000.0 / values_(table_.interval));
    if (restart) {
      model_.seed(values_.count(table_.seed));
      tile_player_.fade_out_all();
      step_clock_.set_phase(0);
      interpret_clock_.set_phase(1);
      current_particle_ = -1;
    }
    model_.resize(values_.count(table_.particles), rules_);
    if (values_.changed(table_.texture_map))
      model_.reevaluate([&](float x, float y) { return texture_at(x, y); });
  }

  void act(Action action, std::span<const float> arguments) override {
    if (action == table_.whole) {
      tile_player_.play({0, 0, image().width(), image().height()}, 1, 0);
    } else if (action == table_.attract) {
      const float x = arguments[0] * kSpace;
      const float y = arguments[1] * kSpace;
      model_.attract(x, y, texture_at(x, y), rules_);
    } else if (arguments.size() == 2) {
      tile_player_.play(default_tile(arguments[0], arguments[1]), 1, 0);
    } else {
      tile_player_.play(tile_at(image(), arguments[0], arguments[1], static_cast<int>(arguments[2]),
                                static_cast<int>(arguments[3])),
                        1, 0);
    }
  }

  void render(Channel* out, int frames) override {
    for (int frame = 0; frame < frames;) {
      while (interpret_clock_.tick()) interpret_next(frame);
      const int wait_frames = std::min(interpret_clock_.frames_to_tick(frames - frame),
                                       step_clock_.frames_to_tick(frames - frame));
      interpret_clock_.advance(wait_frames);
      step_clock_.advance(wait_frames);
      frame += wait_frames;
      while (step_clock_.tick()) model_.step(rules_);
    }
    if (kBudget.should_spread(table_.work_per_step(values_))) model_.prepare(rules_, step_clock_.phase());
    tile_player_.render(out, frames);
  }

  void capture(Stream stream, std::vector<float>& values) const override {
    if (stream == table_.particles_stream) {
      const int sounding = values_.on(table_.automatic) ? current_particle_ : -1;
      for (int i = 0; i < model_.particles(); ++i) {
        const Particle p = model_.particle(i);
        const float state = i == sounding ? 2 : static_cast<float>(p.sees_attractor);
        values.insert(values.end(), {p.x / kSpace, p.y / kSpace, p.vx / kSpace, p.vy / kSpace, state});
      }
    } else if (stream == table_.attractors) {
      for (int k = 0; k < model_.attractors(); ++k) {
        const Attractor a = model_.attractor(k);
        values.insert(values.end(), {a.x / kSpace, a.y / kSpace, a.radius / kSpace, a.texture});
      }
    } else if (stream == table_.tiles) {
      tile_player_.list_tiles(values);
    } else {
      values.insert(values.end(),
                    {static_cast<float>(image().width()), static_cast<float>(image().height())});
    }
  }

  [[nodiscard]] uint64_t steps() const override { return model_.steps(); }
  [[nodiscard]] GrainCount grains() const override { return tile_player_.count(); }

 private:
  [[nodiscard]] const Image& image() const { return *values_.asset<Image>(table_.image); }

  [[nodiscard]] Region default_tile(float x, float y) const {
    return tile_at(image(), x, y, values_.count(table_.tile_size, 0), values_.count(table_.tile_size, 1));
  }

  /// Until its first map is ready, the swarm finds no texture anywhere.
  [[nodiscard]] float texture_at(float x, float y) const {
    const auto* map = values_.asset<TextureMap>(table_.texture_map);
    return map == nullptr ? 0 : map->at(x / kSpace, y / kSpace);
  }

  void interpret_next(int frame) {
    current_particle_ = (current_particle_ + 1) % model_.particles();
    const Particle particle = model_.particle(current_particle_);
    model_.interpret(current_particle_, texture_at(particle.x, particle.y), rules_);
    if (!values_.on(table_.automatic)) return;
    const Region tile = default_tile(particle.x / kSpace, particle.y / kSpace);
    const double overlap = std::clamp<double>(tile_player_.seconds_of(tile) * 1000 / values_(table_.interval),
                                              1, values_(table_.max_tiles));
    tile_player_.play(tile, values_.on(table_.normalize) ? static_cast<float>(1 / std::sqrt(overlap)) : 1,
                      frame);
  }

  const SwarmTable& table_ = table();
  const Values& values_;
  Model model_;
  TilePlayer tile_player_;
  Rules rules_;
  Metronome step_clock_;
  Metronome interpret_clock_;
  int current_particle_ = -1;
};

}  // namespace

InstrumentType type() {
  return {"swarm", "Particles that search an image for texture, and play the tiles under them.", table(),
          make_instrument<Swarm>};
}

}  // namespace weft::swarm

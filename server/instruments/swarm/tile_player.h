#pragma once

#include <array>
#include <vector>

#include "dsp/filter.h"
#include "dsp/grain_pool.h"
#include "instruments/swarm/table.h"
#include "instruments/swarm/tile.h"
#include "instruments/voice_panner.h"

namespace weft::swarm {

/// The swarm's sound. Each tile is a grain whose two sources, its warp and weft scans, are read from the
/// image a span at a time, so that a tile of any size starts at once and needs no memory of its own.
class TilePlayer {
 public:
  explicit TilePlayer(const InstrumentContext& context);

  /// Call from Instrument::update.
  void update();

  /// Starts `tile` of the present image, `delay_frames` into the next span.
  void play(const Region& tile, float amplitude, int delay_frames);
  [[nodiscard]] double seconds_of(const Region& tile) const;
  void fade_out_all() { pool_.fade_out_all(); }

  void render(Channel* out, int frames);

  /// Appends the `tiles` stream.
  void list_tiles(std::vector<float>& values) const;
  [[nodiscard]] GrainCount count() const { return {pool_.sounding(), pool_.stolen()}; }

 private:
  /// The gains of R, G and B.
  using ColourWeights = std::array<float, 3>;
  using Box = std::array<float, 4>;  ///< centre and size, as fractions of the image

  struct Voice {
    Region tile;
    std::array<float, 3> mean{};
    bool scattered = false;    ///< panned by its own taps, not by `panner_`
    std::array<Taps, 2> taps;  ///< warp, weft
  };

  /// An entry of the `tiles` stream.
  struct RecentTile {
    Box box{};
    int64_t listed_until_frame = 0;
  };

  [[nodiscard]] ColourWeights wanted_weights() const;
  [[nodiscard]] Voice make_voice(const Region& tile, const Box& box, float amplitude) const;
  void render_voice(int slot, const ColourWeights& target, Channel* out, int frames);
  void apply_low_cut(Channel* out, int frames);

  InstrumentContext context_;
  const SwarmTable& table_ = table();
  GrainPool pool_;
  std::vector<Voice> voices_;
  VoicePanner panner_;
  std::array<Channel, 2> scans_;  ///< warp, weft
  std::array<std::vector<float>, 2> pixels_;
  std::vector<Butterworth> low_cuts_;  ///< one for each bus
  ColourWeights weights_{};
  std::array<RecentTile, kMaxStreamedTiles> recent_tiles_;
  size_t started_count_ = 0;
  int64_t frame_ = 0;
};

}  // namespace weft::swarm

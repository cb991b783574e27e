#include "clients/washi_trainer/sheets.h"

#include <cmath>
#include <cstring>

#include "base/refusal.h"
#include "base/units.h"

namespace weft::trainer {
namespace {

/// `tiles` side by side, `columns` to a row, which must divide their number.
Picture tiled(const torch::Tensor& tiles, int64_t columns) {
  const int64_t height = tiles.size(2);
  const int64_t width = tiles.size(3);
  const torch::Tensor bytes =
      tiles.view({-1, columns, 3, height, width}).permute({0, 3, 1, 4, 2}).to(torch::kUInt8).contiguous();
  Picture picture{static_cast<int>(columns * width), static_cast<int>(bytes.size(0) * height),
                  std::vector<Rgb>(bytes.numel() / 3)};
  std::memcpy(picture.pixels.data(), bytes.data_ptr(), bytes.numel());
  return picture;
}

void write_number(const torch::Tensor& tile, int number, int left) {
  // Five rows of three dots each, an octal digit to a row.
  constexpr std::array<int, 10> kDigits = {075557, 026227, 071747, 071317, 055711,
                                           074717, 074757, 071122, 075757, 075717};
  constexpr int kDot = 2;
  for (const char digit : std::to_string(number)) {
    for (int dot = 0; dot < 15; ++dot) {
      if ((kDigits[digit - '0'] >> (14 - dot) & 1) != 0)
        tile.narrow(1, 6 + dot / 3 * kDot, kDot).narrow(2, left + dot % 3 * kDot, kDot).fill_(255);
    }
    left += 4 * kDot;
  }
}

}  // namespace

Picture contact_sheet(Gan& gan, int count, uint64_t seed) {
  constexpr int kMargin = 4;
  constexpr int kLabelHeight = 18;
  constexpr int kShownSide = 96;
  const int columns = std::min(count, 10);
  const int64_t zoom = (kShownSide + gan.recipe.side - 1) / gan.recipe.side;
  const torch::Tensor samples =
      gan.generate(Gan::points(count, seed)).repeat_interleave(zoom, 2).repeat_interleave(zoom, 3);
  const torch::Tensor tiles =
      torch::constant_pad_nd(
          samples, {kMargin, kMargin, kLabelHeight, kMargin, 0, 0, 0, (columns - count % columns) % columns},
          24)
          .contiguous();
  for (int i = 0; i < count; ++i) write_number(tiles[i], i + 1, kMargin);
  return tiled(tiles, columns);
}

torch::Tensor sequences(Gan& gan, const std::vector<int>& picks, const Walk& walk) {
  const torch::Tensor centres = Gan::points(kMaxSamples, walk.seed);
  const torch::Tensor directions = Gan::points(kMaxSamples, ~walk.seed);
  std::vector<torch::Tensor> points;
  for (const int pick : picks) {
    for (int step = -walk.length / 2; step < walk.length - walk.length / 2; ++step) {
      // Independent normal points are nearly at right angles, so every point on the arc is as likely as they.
      const double angle = radians(walk.reach_deg) * step / walk.length;
      points.push_back(std::cos(angle) * centres[pick - 1] + std::sin(angle) * directions[pick - 1]);
    }
  }
  return gan.generate(torch::stack(points));
}

Atlas make_atlas(Gan& gan, const std::vector<int>& picks, const Walk& walk) {
  if (picks.size() * walk.length > Atlas::kMaxTextures)
    throw Refusal(Fault::kLimit, "{} picks of {} textures each are above the limit of {}", picks.size(),
                  walk.length, Atlas::kMaxTextures);
  Atlas atlas;
  atlas.side = static_cast<int>(gan.recipe.side);
  atlas.picture = tiled(sequences(gan, picks, walk).contiguous(), walk.length);
  return atlas;
}

}  // namespace weft::trainer

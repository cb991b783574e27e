#include "media/ifs.h"

#include <cmath>

#include "base/text_file.h"
#include "base/units.h"

namespace weft {
namespace {

/// Scales by `scale`, rotates by `rotation_deg`, then translates by (x, y).
AffineMap similarity(double scale, double rotation_deg, double x, double y, double p) {
  const auto cosine = static_cast<float>(scale * std::cos(radians(rotation_deg)));
  const auto sine = static_cast<float>(scale * std::sin(radians(rotation_deg)));
  return {
      cosine, 0 - sine, static_cast<float>(x), sine, cosine, static_cast<float>(y), static_cast<float>(p)};
}

AssetPtr ifs_of_maps(std::vector<AffineMap> maps) {
  auto ifs = std::make_shared<Ifs>();
  ifs->maps = std::move(maps);
  return ifs;
}

// The fern's sticks modify map 2, so each shape puts its most influential map second.

AssetPtr make_tree(double /*sample_rate*/) {
  return ifs_of_maps({{0.04F, 0, 0, 0, 0.42F, 0, 0.08F},
                      similarity(0.66, 8, 0, 3.4, 0.42),
                      similarity(0.52, 48, 0, 2.6, 0.25),
                      similarity(0.52, -42, 0, 3.0, 0.25)});
}

AssetPtr make_spiral(double /*sample_rate*/) {
  return ifs_of_maps({similarity(0.2, 0, 4, 0, 0.16), similarity(0.88, 32, 0, 0, 0.84)});
}

/// The solid Koch snowflake: one copy in the middle and six round it.
AssetPtr make_snowflake(double /*sample_rate*/) {
  std::vector<AffineMap> maps;
  for (int arm = 0; arm < 6; ++arm) {
    const double angle = radians(30 + 60 * arm);
    maps.push_back(similarity(1.0 / 3, 0, 3 * std::cos(angle), 3 * std::sin(angle), 1.0 / 9));
  }
  maps.insert(maps.begin() + 1, similarity(1 / std::sqrt(3.0), 30, 0, 0, 1.0 / 3));
  return ifs_of_maps(std::move(maps));
}

/// Heighway's dragon.
AssetPtr make_dragon(double /*sample_rate*/) {
  return ifs_of_maps({similarity(std::sqrt(0.5), 135, 8, 0, 0.5), similarity(std::sqrt(0.5), 45, 0, 0, 0.5)});
}

/// Sierpinski's triangle.
AssetPtr make_triangle(double /*sample_rate*/) {
  return ifs_of_maps({similarity(0.5, 0, -2.5, 0, 1.0 / 3),
                      similarity(0.5, 0, 0, 2.5 * std::sqrt(3.0), 1.0 / 3),
                      similarity(0.5, 0, 2.5, 0, 1.0 / 3)});
}

AssetPtr load_ifs(const AssetRequest& request) {
  return std::make_shared<Ifs>(
      parse_ifs(decode_text(read_file(request.path, limits::kMaxTextFileBytes)), request.entry));
}

}  // namespace

Ifs barnsley_fern() {
  Ifs fern;
  fern.maps = {{0, 0, 0, 0, 0.16F, 0, 0.01F},
               {0.85F, 0.04F, 0, -0.04F, 0.85F, 1.6F, 0.85F},
               {0.2F, -0.26F, 0, 0.23F, 0.22F, 1.6F, 0.07F},
               {-0.15F, 0.28F, 0, 0.26F, 0.24F, 0.44F, 0.07F}};
  return fern;
}

const AssetFormat& ifs_format() {
  static const AssetFormat format{"shape",
                                  load_ifs,
                                  {{"fern", [](double) { return ifs_of_maps(barnsley_fern().maps); }},
                                   {"tree", make_tree},
                                   {"spiral", make_spiral},
                                   {"snowflake", make_snowflake},
                                   {"dragon", make_dragon},
                                   {"triangle", make_triangle}},
                                  ".ifs"};
  return format;
}

}  // namespace weft

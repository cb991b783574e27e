#pragma once

#include <vector>

#include "clients/washi_trainer/gan.h"
#include "media/atlas.h"

namespace weft::trainer {

constexpr int kMaxSamples = 999;

/// Samples 1 to `count` of `seed`, each under its number.
Picture contact_sheet(Gan& gan, int count, uint64_t seed);

struct Walk {
  int length = 16;
  double reach_deg = 50;  ///< how far round the latent sphere a sequence goes
  uint64_t seed = 0;      ///< the sheet's
};

/// For each pick, which is a number on the sheet, textures along an arc through its point.
torch::Tensor sequences(Gan& gan, const std::vector<int>& picks, const Walk& walk);
/// Throws Refusal.
Atlas make_atlas(Gan& gan, const std::vector<int>& picks, const Walk& walk);

}  // namespace weft::trainer

#pragma once

#include <torch/types.h>

#include <filesystem>
#include <vector>

#include "base/random.h"
#include "clients/washi_trainer/gan.h"

namespace weft::trainer {

/// The pictures that a model learns from. The right-hand fifth of each is held out, where it has room for a
/// patch.
class Photographs {
 public:
  enum class Part { kTraining, kHeldOut };

  /// `places` are pictures, or folders that hold them at any depth. Throws Refusal.
  Photographs(const std::vector<std::filesystem::path>& places, const Gan::Recipe& recipe);

  /// From anywhere in any picture, mirrored either way. Throws Refusal if nothing is held out.
  [[nodiscard]] torch::Tensor patches(Part part, int count, Random random) const;
  /// Each 3 x height x width, in bytes.
  [[nodiscard]] const std::vector<torch::Tensor>& training() const { return training_; }

 private:
  int side_;
  std::vector<torch::Tensor> training_, held_out_;
};

}  // namespace weft::trainer

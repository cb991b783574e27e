#pragma once

#include <torch/nn/modules/container/sequential.h>
#include <torch/optim/adam.h>

#include <filesystem>

namespace weft::trainer {

/// The DCGAN of Radford, Metz and Chintala, with all that resuming its training needs. Textures are tensors
/// of N x 3 x side x side, in levels from 0 to 255, on the CPU.
class Gan {
 public:
  static constexpr int kFormat = 1;
  static constexpr int kLatentSize = 64;

  struct Recipe {
    int64_t side = 32;    ///< of a texture: 32 or 64
    int64_t scale = 512;  ///< pictures are reduced until their shorter side is no longer
    int64_t seed = 0;
  };
  struct Losses {
    double critic, generator;
  };

  /// Untrained. It works around the mean and spread of `examples`, since paper has little contrast.
  Gan(const Recipe& own_recipe, const torch::Tensor& examples);
  /// Throws Refusal.
  static std::unique_ptr<Gan> load(const std::filesystem::path& path);
  void save(const std::filesystem::path& path) const;

  /// Its random numbers depend only on the seed and the step, so a resumed run goes on as an unbroken one.
  Losses train(const torch::Tensor& textures);
  /// `points` is N x kLatentSize.
  torch::Tensor generate(const torch::Tensor& points);
  /// The first `count` points of a seed are the same whatever the count.
  static torch::Tensor points(int count, uint64_t seed);

  [[nodiscard]] bool on_gpu() const { return device_.is_cuda(); }

  const Recipe recipe;
  int64_t steps = 0;

 private:
  torch::Device device_;
  torch::Tensor centre_, span_;
  torch::nn::Sequential generator_, critic_;
  /// A running mean of the generator's weights. It is what samples come from, being steadier than any one
  /// step.
  torch::nn::Sequential average_;
  torch::optim::Adam generator_optimiser_, critic_optimiser_;
};

}  // namespace weft::trainer

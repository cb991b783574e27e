#include "clients/washi_trainer/gan.h"

#include <torch/cuda.h>
#include <torch/nn/modules/activation.h>
#include <torch/nn/modules/batchnorm.h>
#include <torch/nn/modules/conv.h>
#include <torch/utils.h>

#include <cmath>
#include <sstream>

#include "base/random.h"
#include "base/refusal.h"
#include "base/staged_file.h"
#include "base/text_file.h"
#include "base/units.h"

namespace weft::trainer {
namespace {

namespace nn = torch::nn;

constexpr int64_t kFewestChannels = 32;
constexpr int64_t kCoreSide = 4;
constexpr size_t kMaxModelBytes = 256 << 20;

nn::Sequential initialised(nn::Sequential network, torch::Device device) {
  const torch::NoGradGuard still;
  for (torch::Tensor& weights : network->parameters()) {
    if (weights.dim() == 4) weights.normal_(0, 0.02);
  }
  network->to(device);
  return network;
}

nn::Sequential make_generator(const Gan::Recipe& recipe, torch::Device device) {
  torch::manual_seed(recipe.seed);
  int64_t channels = kFewestChannels * recipe.side / (2 * kCoreSide);
  nn::Sequential network(
      nn::ConvTranspose2d(nn::ConvTranspose2dOptions(Gan::kLatentSize, channels, kCoreSide).bias(false)));
  for (; channels >= kFewestChannels; channels /= 2) {
    const bool last = channels == kFewestChannels;
    network->push_back(nn::BatchNorm2d(channels));
    network->push_back(nn::ReLU());
    network->push_back(nn::ConvTranspose2d(
        nn::ConvTranspose2dOptions(channels, last ? 3 : channels / 2, 4).stride(2).padding(1).bias(last)));
  }
  network->push_back(nn::Tanh());
  return initialised(network, device);
}

nn::Sequential make_critic(int64_t side, torch::Device device) {
  nn::Sequential network;
  int64_t channels = 3;
  for (int64_t next = kFewestChannels; side > kCoreSide; side /= 2, channels = next, next *= 2) {
    network->push_back(
        nn::Conv2d(nn::Conv2dOptions(channels, next, 4).stride(2).padding(1).bias(channels == 3)));
    if (channels != 3) network->push_back(nn::BatchNorm2d(next));
    network->push_back(nn::LeakyReLU(nn::LeakyReLUOptions().negative_slope(0.2)));
  }
  network->push_back(nn::Conv2d(nn::Conv2dOptions(channels, 1, kCoreSide)));
  return initialised(network, device);
}

torch::optim::AdamOptions adam_options() { return torch::optim::AdamOptions(2e-4).betas({0.5, 0.999}); }

/// The cross-entropy of the critic's verdicts, if the truth is `real`.
torch::Tensor loss_of(const torch::Tensor& verdicts, double real) {
  return torch::binary_cross_entropy_with_logits(verdicts, torch::full_like(verdicts, real));
}

/// An optimiser finds a tensor's state by the tensor's address: libtorch 2 as a pointer, and libtorch 1 as
/// text.
template <typename States>
auto state_key(const States& /*states*/, const torch::Tensor& weights) {
  if constexpr (std::is_pointer_v<typename States::key_type>) {
    return weights.unsafeGetTensorImpl();
  } else {
    std::ostringstream text;
    text << weights.unsafeGetTensorImpl();
    return text.str();
  }
}

/// In place of Optimizer::load. In libtorch 2 that takes the addresses which libtorch 1 wrote for zeros, and
/// so gives a state to the wrong tensor.
void load_optimiser(torch::serialize::InputArchive& model, const char* name, torch::optim::Adam& optimiser) {
  const auto part_of = [](torch::serialize::InputArchive& archive, const std::string& key) {
    auto part = std::make_unique<torch::serialize::InputArchive>();
    archive.read(key, *part);
    return part;
  };
  const auto saved = part_of(model, name);
  const auto states = part_of(*saved, "state");
  const auto group = part_of(*part_of(*saved, "param_groups"), "param_groups/0");
  const std::vector<torch::Tensor>& tensors = optimiser.param_groups()[0].params();
  for (size_t i = 0; i < tensors.size(); ++i) {
    c10::IValue address;
    group->read("params/" + std::to_string(i), address);
    torch::serialize::InputArchive saved_state;
    if (!states->try_read(address.toStringRef(), saved_state)) continue;  // it was saved before any step
    auto state = std::make_unique<torch::optim::AdamParamState>();
    state->serialize(saved_state);
    optimiser.state()[state_key(optimiser.state(), tensors[i])] = std::move(state);
  }
}

}  // namespace

Gan::Gan(const Recipe& own_recipe, const torch::Tensor& examples)
    : recipe(own_recipe),
      device_(torch::cuda::is_available() ? torch::kCUDA : torch::kCPU),
      centre_(examples.mean({0, 2, 3}, true)),
      span_((examples - centre_).abs().max().clamp_min(8)),
      generator_(make_generator(recipe, device_)),
      critic_(make_critic(recipe.side, device_)),
      average_(make_generator(recipe, device_)),
      generator_optimiser_(generator_->parameters(), adam_options()),
      critic_optimiser_(critic_->parameters(), adam_options()) {}

torch::Tensor Gan::points(int count, uint64_t seed) {
  Random random(seed);
  std::vector<float> normals(static_cast<size_t>(count) * kLatentSize);
  for (float& normal : normals) {
    const double radius = std::sqrt(-2 * std::log(1 - random.uniform()));
    normal = static_cast<float>(radius * std::cos(2 * kPi * random.uniform()));
  }
  return torch::from_blob(normals.data(), {count, kLatentSize}).clone();
}

Gan::Losses Gan::train(const torch::Tensor& textures) {
  constexpr double kRealLabel = 0.9;  // a critic that is sure teaches nothing
  const torch::Tensor latent = points(static_cast<int>(textures.size(0)), scramble(recipe.seed + 1) + steps);
  const torch::Tensor fakes = generator_->forward(latent.view({-1, kLatentSize, 1, 1}).to(device_));

  critic_optimiser_.zero_grad();
  const torch::Tensor critic_loss =
      loss_of(critic_->forward(((textures - centre_) / span_).to(device_)), kRealLabel) +
      loss_of(critic_->forward(fakes.detach()), 0);
  critic_loss.backward();
  critic_optimiser_.step();

  generator_optimiser_.zero_grad();
  for (torch::Tensor& weights : critic_->parameters()) weights.requires_grad_(false);
  const torch::Tensor generator_loss = loss_of(critic_->forward(fakes), 1);
  generator_loss.backward();
  for (torch::Tensor& weights : critic_->parameters()) weights.requires_grad_(true);
  generator_optimiser_.step();

  const torch::NoGradGuard still;
  const double share = std::max(0.004, 8.0 / static_cast<double>(++steps + 7));
  const std::vector<torch::Tensor> newest = generator_->parameters();
  std::vector<torch::Tensor> means = average_->parameters();
  for (size_t i = 0; i < means.size(); ++i) means[i].lerp_(newest[i], share);
  return {critic_loss.item<double>(), generator_loss.item<double>()};
}

torch::Tensor Gan::generate(const torch::Tensor& points) {
  constexpr int kCalibrationPoints = 512;
  const torch::NoGradGuard still;
  // Averaged weights have batch statistics of their own, which one large batch measures.
  for (const auto& layer : average_->children()) {
    if (auto* norm = layer->as<nn::BatchNorm2d>()) norm->options.momentum(1.0);
  }
  const auto forward = [&](const torch::Tensor& batch) {
    return average_->forward(batch.reshape({-1, kLatentSize, 1, 1}).to(device_)).cpu();
  };
  average_->train();
  forward(Gan::points(kCalibrationPoints, 0));
  average_->eval();
  std::vector<torch::Tensor> parts;
  for (const torch::Tensor& batch : points.split(kCalibrationPoints)) parts.push_back(forward(batch));
  return (torch::cat(parts) * span_ + centre_).clamp(0, 255).round();
}

void Gan::save(const std::filesystem::path& path) const {
  torch::serialize::OutputArchive archive;
  archive.write("weft_format", c10::IValue(kFormat));
  archive.write("numbers", torch::tensor({recipe.side, recipe.scale, recipe.seed, steps}), true);
  archive.write("centre", centre_, true);
  archive.write("span", span_, true);
  const auto add = [&](const char* name, const auto& part) {
    torch::serialize::OutputArchive inner(archive.compilation_unit());
    part.save(inner);
    archive.write(name, inner);
  };
  add("generator", *generator_);
  add("critic", *critic_);
  add("average", *average_);
  add("generator_optimiser", generator_optimiser_);
  add("critic_optimiser", critic_optimiser_);
  std::ostringstream bytes;
  archive.save_to(bytes);
  write_file_whole(path, bytes.str());
}

std::unique_ptr<Gan> Gan::load(const std::filesystem::path& path) try {
  const std::string bytes = read_file(path, kMaxModelBytes);
  torch::serialize::InputArchive archive;
  archive.load_from(bytes.data(), bytes.size(), torch::cuda::is_available() ? torch::kCUDA : torch::kCPU);
  c10::IValue format;
  archive.read("weft_format", format);
  if (format.toInt() > kFormat)
    throw Refusal(Fault::kFile, "{} is in format {}, and this trainer reads up to {}", path.string(),
                  format.toInt(), kFormat);
  const auto tensor = [&](const char* name) {
    torch::Tensor value;
    archive.read(name, value, true);
    return value.cpu();
  };
  const auto number = [numbers = tensor("numbers")](int index) { return numbers[index].item<int64_t>(); };
  TORCH_CHECK(number(0) == 32 || number(0) == 64);
  auto gan = std::make_unique<Gan>(Recipe{number(0), number(1), number(2)}, tensor("centre"));
  gan->steps = number(3);
  gan->span_ = tensor("span");
  const auto take = [&](const char* name, auto& part) {
    torch::serialize::InputArchive inner;
    archive.read(name, inner);
    part.load(inner);
  };
  take("generator", *gan->generator_);
  take("critic", *gan->critic_);
  take("average", *gan->average_);
  load_optimiser(archive, "generator_optimiser", gan->generator_optimiser_);
  load_optimiser(archive, "critic_optimiser", gan->critic_optimiser_);
  return gan;
} catch (const c10::Error&) {
  throw Refusal(Fault::kFile, "{} is damaged, or is not a model that `weft-train train` wrote",
                path.string());
}

}  // namespace weft::trainer

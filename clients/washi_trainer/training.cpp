#include "clients/washi_trainer/training.h"

#include <cmath>
#include <csignal>

#include "base/progress_bar.h"
#include "base/refusal.h"
#include "clients/washi_trainer/gan.h"
#include "clients/washi_trainer/photographs.h"

namespace weft::trainer {
namespace {

volatile std::sig_atomic_t interrupted = 0;

Gan::Recipe recipe_for(const TrainingPlan& plan, const Gan* resumed) {
  const Gan::Recipe base = resumed != nullptr ? resumed->recipe : Gan::Recipe();
  const Gan::Recipe recipe{plan.side.value_or(base.side), plan.scale.value_or(base.scale),
                           plan.seed.value_or(base.seed)};
  if (resumed != nullptr &&
      (recipe.side != base.side || recipe.scale != base.scale || recipe.seed != base.seed))
    throw Refusal(Fault::kValue, "the model was started with --side {} --scale {} --seed {}", base.side,
                  base.scale, base.seed);
  return recipe;
}

}  // namespace

void run_training(const TrainingPlan& plan) {
  constexpr int kExamples = 1024;
  if (!plan.resume && std::filesystem::exists(plan.model))
    throw Refusal(Fault::kFile, "{} exists; add --resume to train it further, or choose another name",
                  plan.model.string());
  std::unique_ptr<Gan> gan = plan.resume ? Gan::load(plan.model) : nullptr;
  const Gan::Recipe recipe = recipe_for(plan, gan.get());
  const Photographs photographs(plan.pictures, recipe);
  if (!gan) {
    gan = std::make_unique<Gan>(
        recipe, photographs.patches(Photographs::Part::kTraining, kExamples, Random(recipe.seed)));
    gan->save(plan.model);  // a place that cannot be written should show now
  }
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int /*signal*/) { interrupted = 1; });
  fmt::print("Training on {} pictures from step {}, on the {}\n", photographs.training().size(), gan->steps,
             gan->on_gpu() ? "GPU" : "CPU");
  std::fflush(stdout);

  const auto start = std::chrono::steady_clock::now();
  double minutes = 0;
  for (ProgressBar progress;
       gan->steps < plan.steps && minutes < plan.minutes.value_or(HUGE_VAL) && interrupted == 0;) {
    const Gan::Losses losses = gan->train(
        photographs.patches(Photographs::Part::kTraining, plan.batch, Random(recipe.seed, gan->steps + 1)));
    if (!std::isfinite(losses.critic + losses.generator))
      throw Refusal(Fault::kValue, "training diverged at step {}; the last checkpoint is kept", gan->steps);
    if (gan->steps % plan.checkpoint_steps == 0) gan->save(plan.model);
    minutes = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / 60;
    progress.show(std::max(static_cast<double>(gan->steps) / static_cast<double>(plan.steps),
                           minutes / plan.minutes.value_or(HUGE_VAL)),
                  "step {}, losses {:.2f} and {:.2f}", gan->steps, losses.critic, losses.generator);
  }
  gan->save(plan.model);
  fmt::print("Wrote {} at step {}, after {:.1f} minutes\n", plan.model.string(), gan->steps, minutes);
}

}  // namespace weft::trainer

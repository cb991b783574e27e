#include <dlfcn.h>

#include <CLI/CLI.hpp>

#include "base/staged_file.h"
#include "base/text.h"
#include "clients/washi_trainer/fibres.h"
#include "clients/washi_trainer/judge.h"
#include "clients/washi_trainer/sheets.h"
#include "clients/washi_trainer/training.h"

namespace weft::trainer {
namespace {

void add_training_options(CLI::App& app, TrainingPlan& plan) {
  app.add_option("pictures", plan.pictures, "Photographs, or folders of them")->required();
  app.add_option("--out", plan.model, "The model, which is also the checkpoint")->required();
  app.add_flag("--resume", plan.resume, "Go on from that checkpoint");
  app.add_option("--steps", plan.steps, "Stop at this step [5000]")->check(CLI::Range(0, 100'000'000));
  app.add_option("--minutes", plan.minutes, "Or after this long")->check(CLI::PositiveNumber);
  app.add_option("--seed", plan.seed, "Seed of all random choices [0]")->check(CLI::Range(0, INT32_MAX));
  app.add_option("--side", plan.side, "Pixels across a texture [32]")->check(CLI::IsMember({32, 64}));
  app.add_option("--scale", plan.scale, "Reduce pictures until their shorter side is no longer [512]")
      ->check(CLI::Range(64, 8192));
  app.add_option("--batch", plan.batch, "Patches in a step [64]")->check(CLI::Range(2, 1024));
  app.add_option("--checkpoint", plan.checkpoint_steps, "Save after every so many steps [250]")
      ->check(CLI::Range(1, 1'000'000));
}

void write_picture(const std::filesystem::path& path, const std::string& png) {
  write_file_whole(path, png);
  fmt::print("Wrote {}\n", path.string());
}

/// libtorch shares the work out itself. OpenBLAS's own threads gain nothing on matrices this small, and on a
/// busy machine their spinning makes a step ten times as slow.
void keep_blas_to_one_thread() {
  if (void* setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(setter)(1);
}

int run(int argc, char** argv) {
  keep_blas_to_one_thread();
  CLI::App app("Learns textures from photographs, and writes the atlas that Weft's washi paints with.",
               "weft-train");
  app.require_subcommand(1);
  TrainingPlan plan;
  Walk walk;
  std::filesystem::path out;
  std::vector<int> picks;
  int samples = 60;
  int papers = 8;

  CLI::App* train = app.add_subcommand("train", "Fit a DCGAN to patches of the pictures");
  add_training_options(*train, plan);
  train->callback([&] { run_training(plan); });

  CLI::App* sheet = app.add_subcommand("sheet", "Write a numbered contact sheet of samples");
  sheet->add_option("--count", samples, "Samples [60]")->check(CLI::Range(1, kMaxSamples));
  sheet->callback(
      [&] { write_picture(out, contact_sheet(*Gan::load(plan.model), samples, walk.seed).png()); });

  CLI::App* atlas = app.add_subcommand("atlas", "Write a sequence of textures around each pick");
  atlas->add_option("--pick", picks, "Numbers from the sheet, such as 3,17,40")
      ->required()
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::Range(1, kMaxSamples));
  atlas->add_option("--length", walk.length, "Textures in a sequence [16]")->check(CLI::Range(1, 256));
  atlas
      ->add_option("--reach", walk.reach_deg,
                   "How far a sequence strays, in degrees; at 90 its ends are unrelated [50]")
      ->check(CLI::Range(0.0, 360.0));
  atlas->callback([&] { write_picture(out, make_atlas(*Gan::load(plan.model), picks, walk).png()); });

  CLI::App* verdict = app.add_subcommand("judge", "Measure a model against the pictures that it learnt from");
  for (CLI::App* command : {sheet, atlas, verdict})
    command->add_option("model", plan.model, "What `train` wrote")->required();
  verdict->add_option("pictures", plan.pictures, "As given to `train`")->required();
  verdict->callback([&] {
    const std::unique_ptr<Gan> gan = Gan::load(plan.model);
    fmt::print("{}", judge(*gan, Photographs(plan.pictures, gan->recipe)));
  });

  CLI::App* fibres = app.add_subcommand("fibres", "Make up pictures of fibrous paper to train on");
  fibres->add_option("--count", papers, "Pictures [8]")->check(CLI::Range(1, kMaxSamples));
  fibres->callback([&] {
    for (int i = 0; i < papers; ++i)
      write_picture(out / fmt::format("paper-{:03}.png", i + 1), fibre_paper(i, walk.seed).png());
  });
  for (CLI::App* command : {sheet, atlas, fibres}) {
    command->add_option("--out", out, command == fibres ? "A folder" : "A PNG")->required();
    command->add_option("--seed", walk.seed, "Chooses the samples; an atlas needs its sheet's [0]")
        ->check(CLI::Range(0, INT32_MAX));
  }

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 1;
  }
  return 0;
}

}  // namespace
}  // namespace weft::trainer

int main(int argc, char** argv) {
  try {
    return weft::trainer::run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "weft-train: %s\n", weft::printable(error.what(), 1000).c_str());
    return 1;
  }
}

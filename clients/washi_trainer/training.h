#pragma once

#include <filesystem>
#include <optional>
#include <vector>

namespace weft::trainer {

struct TrainingPlan {
  std::vector<std::filesystem::path> pictures;
  std::filesystem::path model;
  std::optional<int64_t> side, scale, seed;  ///< a resumed model has its own
  int64_t steps = 5000;                      ///< in all, with those before a resume
  std::optional<double> minutes;
  int batch = 64;
  int checkpoint_steps = 250;
  bool resume = false;
};

/// Trains until the steps or the minutes are up, or until SIGINT or SIGTERM, and saves. Throws Refusal.
void run_training(const TrainingPlan& plan);

}  // namespace weft::trainer

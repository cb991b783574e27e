#pragma once

#include "control/scene_file/scene.h"

namespace weft {

struct RenderRequest {
  std::optional<std::filesystem::path> score;
  std::optional<std::filesystem::path> input;  ///< stands in for the live input
  std::optional<std::filesystem::path> journal;
  double seconds = 0;  ///< with a journal, 0 is all of it
  std::filesystem::path out;
  std::vector<std::string> stream_patterns;
  double stream_hz = 30;
  std::filesystem::path stream_out;
  std::optional<std::filesystem::path> stems;
  std::optional<std::filesystem::path> frames;
  double frame_hz = 30;
};

/// Renders `scene` to a file, as fast as it goes. Throws Refusal, and then leaves no file behind.
void run_render(Scene scene, RenderRequest request);

/// Builds `scene` without playing it, and prints what it holds. Throws Refusal.
void run_check(const Scene& scene);

}  // namespace weft

// Succeeds if the built-in scene makes a sound.

#include <algorithm>
#include <vector>

#include "scene/offline_server.h"

int main() {  // NOLINT(bugprone-exception-escape): an exception fails the test, as it should
  constexpr int kFrames = 12000;
  weft::OfflineServer server(weft::builtin_scene());
  std::vector<float> samples(static_cast<size_t>(kFrames) * server.layout->channels());
  server.engine.render(samples.data(), kFrames);
  return *std::max_element(samples.begin(), samples.end()) > 0.01F ? 0 : 1;
}

#include "scene/offline_server.h"

namespace weft {

OfflineServer::OfflineServer(const Scene& scene, int inputs)
    : layout(layout_of(scene.settings)),
      engine(scene.settings.rate.value_or(limits::kDefaultSampleRate), *layout, inputs,
             scene.settings.threads.value_or(1)),
      controller(engine, *this, control_options_of(scene.settings), Now{}) {
  scenes.play(scene);
}

void OfflineServer::record(const std::filesystem::path& /*file*/) {
  throw Refusal(Fault::kValue, "a render is written to --out, and cannot be recorded");
}

}  // namespace weft

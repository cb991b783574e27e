// What stands in for the back ends that this build lacks.

#include "device/graph/graph_client.h"

namespace weft {
namespace {

/// Only a user who names the back end is told why it is absent.
[[maybe_unused]] DeviceError built_without(const DeviceRequest& request, const char* api,
                                           const char* library) {
  const bool named = request.name && names_api(request.name->substr(0, request.name->find(':')), api);
  return {named ? DeviceError::Cause::kUnsuitable : DeviceError::Cause::kAbsent,
          "this Weft was built without {}; install {} and build it again", api, library};
}

}  // namespace

#ifndef WEFT_HAS_JACK
std::unique_ptr<GraphClient> connect_to_jack(const DeviceRequest& request) {
  throw built_without(request, "JACK", "libjack");
}
#endif

#ifndef WEFT_HAS_PIPEWIRE
std::unique_ptr<GraphClient> connect_to_pipewire(const DeviceRequest& request) {
  throw built_without(request, "PipeWire", "libpipewire");
}
#endif

}  // namespace weft

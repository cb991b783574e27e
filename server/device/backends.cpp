#include "device/backends.h"

#include <algorithm>

#include "base/text.h"
#include "device/graph/graph_device.h"
#include "device/portaudio/driver_device.h"
#include "device/portaudio/stream.h"

namespace weft {
namespace {

using Cause = DeviceError::Cause;

struct Backend {
  /// What its devices' names start with. PortAudio's vary from system to system, so it has none.
  std::string api;
  /// Opens the device that the request names exactly, or with no name its default. Throws DeviceError.
  std::unique_ptr<Device> (*open)(const DeviceRequest&, const DeviceContext&);
  std::vector<DeviceInfo> (*list)();
};

template <ConnectToGraph kConnect>
Backend graph_backend(const char* api) {
  return {api,
          [](const DeviceRequest& request, const DeviceContext& context) {
            return open_graph_device(kConnect, request, context.link, context.wiring);
          },
          [] { return list_graph_devices(kConnect); }};
}

/// In the order in which they are tried. If JACK is running it holds the card, and so does PipeWire.
const std::vector<Backend>& backends() {
  static const std::vector<Backend> table = {graph_backend<connect_to_jack>("JACK"),
                                             graph_backend<connect_to_pipewire>("PipeWire"),
                                             {"",
                                              [](const DeviceRequest& request, const DeviceContext& context) {
                                                return open_driver_device(request, context.link);
                                              },
                                              list_portaudio_devices}};
  return table;
}

std::unique_ptr<Device> open_default(const DeviceRequest& request, const DeviceContext& context,
                                     std::vector<std::string>& warnings) {
  std::vector<DeviceError> errors;
  for (const Backend& backend : backends()) {
    try {
      std::unique_ptr<Device> device = backend.open(request, context);
      for (const DeviceError& error : errors)
        warnings.push_back(fmt::format("{}, so it is not used", error.what()));
      return device;
    } catch (const DeviceError& error) {
      // If the user has not asked for this rate, the engine should take the device's instead.
      if (error.device_rate_hz != 0 && !request.rate_is_users) throw;
      if (error.cause != Cause::kAbsent) errors.push_back(error);
    }
  }
  if (errors.empty()) throw DeviceError(Cause::kAbsent, "there is no sound device");
  throw DeviceError(errors[0]);
}

/// Returns null, and adds the devices that the back end has to `alternatives`, if it has none of that name.
std::unique_ptr<Device> open_if_present(const Backend& backend, const DeviceRequest& request,
                                        const DeviceContext& context,
                                        std::vector<std::string>& alternatives) {
  try {
    return backend.open(request, context);
  } catch (const DeviceError& error) {
    if (error.cause != Cause::kAbsent) throw;
    if (error.alternatives.empty() && !backend.api.empty() &&
        names_api(request.name->substr(0, request.name->find(':')), backend.api))
      throw DeviceError(Cause::kAbsent, "there is no sound device '{}': {}", *request.name, error.what());
    alternatives.insert(alternatives.end(), error.alternatives.begin(), error.alternatives.end());
    return nullptr;
  }
}

/// The name may be "API:NAME", a name alone, an API alone, or any part of a name that only one device has.
std::unique_ptr<Device> open_named(DeviceRequest request, const DeviceContext& context, bool may_be_partial) {
  const std::string name = *request.name;
  const auto has_prefix = [&](const Backend& backend) {
    return !backend.api.empty() && names_api(name.substr(0, name.find(':')), backend.api);
  };
  const bool any_prefix = std::ranges::any_of(backends(), has_prefix);
  std::vector<std::string> names;
  for (const Backend& backend : backends()) {
    if (any_prefix && !has_prefix(backend)) continue;
    if (std::unique_ptr<Device> device = open_if_present(backend, request, context, names)) return device;
  }

  std::vector<std::string> partial_matches;
  std::ranges::copy_if(names, std::back_inserter(partial_matches), [&](const std::string& full_name) {
    return may_be_partial && !name.empty() &&
           lower_case(full_name).find(lower_case(name)) != std::string::npos;
  });
  if (partial_matches.size() == 1) {
    request.name = partial_matches[0];
    return open_named(request, context, false);
  }
  names.emplace_back("null");
  if (!partial_matches.empty())
    throw DeviceError(Cause::kUnsuitable, "several devices match '{}'; the devices are: {}", name,
                      join(names, ", "));
  throw DeviceError(Cause::kAbsent, "there is no sound device '{}' (the devices are: {})", name,
                    join(names, ", "));
}

}  // namespace

std::unique_ptr<Device> open_device(const DeviceRequest& request, const DeviceContext& context,
                                    std::vector<std::string>& warnings) {
  return request.name ? open_named(request, context, true) : open_default(request, context, warnings);
}

std::vector<DeviceInfo> list_devices() {
  std::vector<DeviceInfo> devices;
  for (const Backend& backend : backends()) std::ranges::move(backend.list(), std::back_inserter(devices));
  return devices;
}

}  // namespace weft

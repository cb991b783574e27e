#include "app/device_options.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text.h"
#include "device/backends.h"
#include "device/channel_routing.h"
#include "scene/setup.h"

namespace weft {
namespace {

std::string device_details(const DeviceInfo& device) {
  if (device.busy && device.sample_rate == 0) return "busy: another program holds it";
  std::string text =
      fmt::format("{} outputs, {} inputs, {} Hz", device.outputs, device.inputs, device.sample_rate);
  if (std::ranges::any_of(device.positions, is_speaker_position))
    text += "; positions " + join(device.positions, " ");
  if (device.rates.size() > 1) text += fmt::format("; rates {}", fmt::join(device.rates, " "));
  return device.busy ? text + "; busy: another program holds its outputs" : text;
}

}  // namespace

void check_device_options(const Settings& settings, const Layout& layout) {
  constexpr size_t kMaxClientNameBytes = 60;  // JACK's limit, less room for the number that it may add
  if (settings.outputs) parse_outputs(*settings.outputs, layout.channels());
  const std::string name = settings.client_name.value_or("weft");
  if (name.empty() || name.size() > kMaxClientNameBytes || name.find_first_of(":/") != std::string::npos ||
      printable(name, 2 * kMaxClientNameBytes) != name) {
    throw Refusal(Fault::kValue, "'{}' is no client name: use 1 to {} bytes, with no colon or slash",
                  printable(name, 80), kMaxClientNameBytes);
  }
  if (settings.inputs && DeviceRequest{.input = settings.input}.input_refused())
    throw Refusal(Fault::kValue, "--inputs cannot go with --input none");
}

DeviceRequest device_request_of(const Settings& settings, const Layout& layout, bool scene_uses_input) {
  check_device_options(settings, layout);
  DeviceRequest request{.name = settings.device,
                        .sample_rate = settings.rate,
                        .rate_is_users = settings.rate.has_value(),
                        .block_frames = settings.block.value_or(kDefaultBlockFrames),
                        .latency_ms = settings.latency,
                        .client_name = settings.client_name.value_or("weft"),
                        .connect = settings.connect.value_or(true),
                        .channels = layout.channels(),
                        .positions = layout.speaker_positions(),
                        .input = settings.input,
                        .input_required = settings.input || settings.input_channel || settings.inputs,
                        .first_input = settings.input_channel.value_or(1) - 1,
                        .inputs = settings.inputs.value_or(1)};
  request.input_wanted = request.input_required || scene_uses_input;
  if (settings.outputs) request.outputs = parse_outputs(*settings.outputs, layout.channels());
  return request;
}

void print_devices() {
  const std::vector<DeviceInfo> devices = list_devices();
  const auto chosen = std::ranges::find_if(devices, &DeviceInfo::preferred);
  for (auto device = devices.begin(); device != devices.end(); ++device) {
    fmt::print("{:<40} {}{}\n", printable(device->full_name(), 300), device_details(*device),
               device == chosen ? " (default)" : "");
  }
  fmt::print("{:<40} silent, any layout and rate{}\n", "null", chosen == devices.end() ? " (default)" : "");
}

}  // namespace weft

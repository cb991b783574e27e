#include "device/portaudio/output_plan.h"

#include <algorithm>

#include "base/text.h"
#include "device/graph/graph_device.h"
#include "device/portaudio/alsa_probe.h"

namespace weft {
namespace {

using Positions = std::vector<std::string>;

/// The positions of the outputs when the device is opened with `count` channels; empty texts if it does not
/// tell.
Positions map_for(const AlsaOutputs& alsa, int count) {
  const auto found = std::ranges::find(alsa.channel_maps, static_cast<size_t>(count), &Positions::size);
  return found != alsa.channel_maps.end() ? *found : Positions(count);
}

std::optional<DeviceInfo> pipewire_sink(const std::string& name) {
  for (DeviceInfo& sink : list_graph_devices(connect_to_pipewire)) {
    if (sink.outputs > 0 && (name.empty() ? sink.preferred : sink.name == name)) return sink;
  }
  return std::nullopt;
}

/// The plug-in's channels have positions of their own, and PipeWire mixes them into the sink's by position.
/// So an output can be reached only through a channel that has the same position.
OutputPlan plan_through_pipewire(const DeviceInfo& device, const DeviceInfo& sink, const AlsaOutputs& alsa,
                                 const DeviceRequest& request) {
  const ChannelRouting routing = route_channels(request, sink.full_name(), sink.positions);
  const Positions stream = map_for(alsa, sink.outputs);
  OutputPlan plan{sink.outputs};
  if (!routing.warning.empty()) plan.warnings.push_back(routing.warning);
  for (const auto& [channel, output] : routing.routes) {
    const auto found = std::ranges::find(stream, sink.positions[output]);
    if (found != stream.end()) plan.routes.push_back({channel, static_cast<int>(found - stream.begin())});
  }
  if (plan.routes.size() == routing.routes.size()) return plan;
  plan.routes = routing.routes;
  plan.warnings.push_back(fmt::format(
      "through {}, PipeWire mixes the channels into the outputs of {} as it sees fit, so they may "
      "reach the wrong speakers; use --device PipeWire",
      device.full_name(), sink.name));
  return plan;
}

}  // namespace

OutputPlan plan_outputs(const DeviceInfo& device, const DeviceRequest& request,
                        const std::function<bool(int)>& supports) {
  const int needed =
      request.outputs.empty() ? request.channels : *std::ranges::max_element(request.outputs) + 1;
  const AlsaOutputs alsa = device.api == "ALSA" ? probe_alsa_outputs(device.name, needed) : AlsaOutputs{};
  if (const auto sink = alsa.pipewire_sink ? pipewire_sink(*alsa.pipewire_sink) : std::nullopt)
    return plan_through_pipewire(device, *sink, alsa, request);
  if (alsa.real_count) {
    const ChannelRouting routing =
        route_channels(request, device.full_name(), map_for(alsa, *alsa.real_count));
    return {*alsa.real_count, routing.routes, {routing.warning}};
  }

  // A card may lack a speaker at one number of channels and have it at a larger one.
  std::optional<OutputPlan> best;
  for (int count = needed; count <= std::min(device.outputs, limits::kMaxDeviceOutputs); ++count) {
    const Positions positions = map_for(alsa, count);
    const bool named = std::ranges::any_of(positions, is_speaker_position);
    if ((best && !named) || !supports(count)) continue;
    ChannelRouting routing = route_channels(request, device.full_name(), positions);
    if (!named && request.outputs.empty() && request.positions.size() > 2) {
      routing.warning = fmt::format(
          "{} does not tell where its speakers are, so its outputs get {} in that order; check with "
          "/out/test, "
          "and reorder with --outputs",
          device.full_name(), join(request.positions, " "));
    }
    if (routing.warning.empty()) return {count, routing.routes};
    if (!best) best = {count, routing.routes, {routing.warning}};
  }
  if (best) return *best;
  if (needed <= device.outputs)
    throw DeviceError(DeviceError::Cause::kBusy, "{} does not open with {} channels", device.full_name(),
                      needed);
  throw DeviceError(DeviceError::Cause::kUnsuitable, "{} has {} outputs, and {} {}", device.full_name(),
                    device.outputs, request.outputs.empty() ? "the layout needs" : "--outputs names output",
                    needed);
}

void add_alsa_details(DeviceInfo& device) {
  if (device.api != "ALSA") return;
  const AlsaOutputs alsa = probe_alsa_outputs(device.name, std::max(device.outputs, 2));
  device.busy = alsa.busy;
  if (const auto sink = alsa.pipewire_sink ? pipewire_sink(*alsa.pipewire_sink) : std::nullopt) {
    device.outputs = sink->outputs;
    device.positions = sink->positions;
    return;
  }
  device.outputs = alsa.real_count.value_or(device.outputs);
  for (const Positions& map : alsa.channel_maps) {
    if (std::ssize(map) <= device.outputs && map.size() > device.positions.size()) device.positions = map;
  }
}

}  // namespace weft

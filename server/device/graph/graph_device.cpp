#include "device/graph/graph_device.h"

#include <algorithm>

#include "base/text.h"
#include "control/common/now.h"
#include "device/channel_routing.h"

namespace weft {
namespace {

std::vector<std::string> positions_of(const std::vector<GraphPort>& ports) {
  std::vector<std::string> positions(ports.size());
  std::ranges::transform(ports, positions.begin(), &GraphPort::position);
  return positions;
}

using PortsOfNode = std::vector<GraphPort> GraphNode::*;

/// The node that has such `ports` and the name `wanted`, or with no name, `default_name`. Null if there is
/// none.
const GraphNode* find_graph_node(const Graph& graph, PortsOfNode ports, const std::string& api,
                                 const std::optional<std::string>& wanted, const std::string& default_name) {
  const auto found = std::ranges::find_if(graph.nodes, [&](const GraphNode& node) {
    return !(node.*ports).empty() &&
           (wanted ? names_device(*wanted, api, node.name) : node.name == default_name);
  });
  return found != graph.nodes.end() ? &*found : nullptr;
}

std::vector<std::string> graph_node_names(const Graph& graph, PortsOfNode ports, const std::string& api) {
  std::vector<std::string> names;
  for (const GraphNode& node : graph.nodes) {
    if (!(node.*ports).empty()) names.push_back(api + ":" + node.name);
  }
  return names;
}

class GraphDevice : public Device {
 public:
  GraphDevice(std::unique_ptr<GraphClient> client, const DeviceRequest& request, AudioLink& link,
              UserWiring& wiring)
      : client_(std::move(client)), api_(client_->api()), request_(request), patchbay_(wiring) {
    const Graph graph = client_->read_graph();
    choose_output(graph);
    choose_input(graph);
    client_->activate(request, request.input_refused() ? 0 : request.first_input + request.inputs, link);
    const GraphNode* output = output_node(graph);
    check_device_rate(output != nullptr ? api_ + ":" + output->name : api_, client_->sample_rate(), request);
    await_wiring(link);
  }

  std::optional<DeviceState> poll(double now_seconds) override {
    if (!client_->alive()) return std::nullopt;
    const Graph graph = client_->read_graph();
    DeviceState state{.sample_rate = client_->sample_rate(), .block_frames = client_->block_frames()};
    automatic_.clear();
    wire_outputs(graph, state);
    wire_inputs(graph, state);
    const Patchbay::Changes changes = patchbay_.update(graph, automatic_, now_seconds);
    for (const Wire& wire : changes.disconnect) client_->disconnect(wire);
    for (const Wire& wire : changes.connect) client_->connect(wire);
    pending_.insert(changes.connect.begin(), changes.connect.end());
    std::erase_if(pending_, [&](const Wire& wire) { return graph.wires.contains(wire); });

    state.latency_seconds = client_->latency_seconds();
    if (request_.latency_ms && !client_->takes_latency_request())
      state.warnings.push_back(
          fmt::format("--latency has no effect on {}, whose server sets the period", api_));
    return client_->alive() ? std::optional(state) : std::nullopt;
  }

 private:
  void choose_output(const Graph& graph) {
    if (request_.name && !names_api(*request_.name, api_)) output_name_ = request_.name;
    if (output_node(graph) != nullptr || (request_.name && !output_name_)) return;
    // Unasked, a server that has no device to play on is no better than none.
    DeviceError absent(DeviceError::Cause::kAbsent, "{} has no such device", api_);
    absent.alternatives = graph_node_names(graph, &GraphNode::playback, api_);
    throw DeviceError(absent);
  }

  void choose_input(const Graph& graph) {
    if (!request_.input || request_.input_refused() || names_api(*request_.input, api_)) return;
    input_name_ = request_.input;
    if (input_node(graph) != nullptr) return;
    const std::vector<std::string> names = graph_node_names(graph, &GraphNode::capture, api_);
    const auto has_part = [&](const std::string& name) {
      return lower_case(name).find(lower_case(*request_.input)) != std::string::npos;
    };
    // Otherwise it is waited for, like any other node.
    if (std::ranges::count_if(names, has_part) == 1) input_name_ = *std::ranges::find_if(names, has_part);
  }

  [[nodiscard]] const GraphNode* output_node(const Graph& graph) const {
    return find_graph_node(graph, &GraphNode::playback, api_, output_name_, graph.default_playback);
  }

  /// By default the output device's own inputs, if it was named and has any.
  [[nodiscard]] const GraphNode* input_node(const Graph& graph) const {
    const auto find = [&](const std::optional<std::string>& name) {
      return find_graph_node(graph, &GraphNode::capture, api_, name, graph.default_capture);
    };
    if (input_name_) return find(input_name_);
    const GraphNode* own = output_name_ ? find(output_name_) : nullptr;
    return own != nullptr ? own : find(std::nullopt);
  }

  void wire_outputs(const Graph& graph, DeviceState& state) {
    const GraphNode* node = output_node(graph);
    state.name = node != nullptr && request_.connect ? api_ + ":" + node->name : api_;
    if (!request_.connect) return;
    if (node == nullptr) {
      state.warnings.push_back(fmt::format("{} has no device{}, so nothing is heard until one comes", api_,
                                           output_name_ ? " '" + *output_name_ + "'" : ""));
      return;
    }
    const ChannelRouting routing = route_channels(request_, state.name, positions_of(node->playback));
    for (const auto& [channel, output] : routing.routes)
      automatic_.insert({":" + output_port_name(channel), node->playback[output].name});
    if (!routing.warning.empty()) state.warnings.push_back(routing.warning);
  }

  void wire_inputs(const Graph& graph, DeviceState& state) {
    state.has_input = !request_.input_refused();
    if (!state.has_input) return;
    const int ports = request_.first_input + request_.inputs;
    for (int port = request_.first_input; port < ports; ++port) {
      state.input_wired =
          state.input_wired || std::ranges::count(graph.wires, ":" + input_port_name(port), &Wire::to) > 0;
    }
    if (!request_.connect || !(request_.input_wanted || client_->wires_input_unasked())) return;
    const GraphNode* node = input_node(graph);
    const int available = node != nullptr ? static_cast<int>(node->capture.size()) : 0;
    for (int port = 0; port < std::min(ports, available); ++port)
      automatic_.insert({node->capture[port].name, ":" + input_port_name(port)});
    if (available > request_.first_input)
      state.input_name = describe_input(api_ + ":" + node->name, request_);
    if (!request_.input_wanted || available >= ports) return;
    state.warnings.push_back(
        node != nullptr
            ? fmt::format("{}:{} has {} inputs, so no channel {}", api_, node->name, available, ports)
            : fmt::format("{} has no input device{}, so the live input is silent until its port is wired",
                          api_, input_name_ ? " '" + *input_name_ + "'" : ""));
  }

  /// So that the first sound is heard, and the first state has the true latency.
  void await_wiring(AudioLink& link) {
    constexpr double kTimeoutSeconds = 2;
    const double deadline = Now::read().seconds + kTimeoutSeconds;
    while (poll(Now::read().seconds) && !pending_.empty() && Now::read().seconds < deadline)
      link.wait_for_event(0.02);
  }

  std::unique_ptr<GraphClient> client_;
  std::string api_;
  DeviceRequest request_;
  std::optional<std::string> output_name_, input_name_;  ///< unset to follow the server's defaults
  Patchbay patchbay_;
  std::set<Wire> automatic_;
  std::set<Wire> pending_;  ///< asked for, and not yet seen
};

}  // namespace

bool names_sound_server(const std::string& device_name) {
  const std::string api = device_name.substr(0, device_name.find(':'));
  return names_api(api, "JACK") || names_api(api, "PipeWire");
}

std::unique_ptr<Device> open_graph_device(ConnectToGraph connect, const DeviceRequest& request,
                                          AudioLink& link, UserWiring& wiring) {
  return std::make_unique<GraphDevice>(connect(request), request, link, wiring);
}

std::vector<DeviceInfo> list_graph_devices(ConnectToGraph connect) {
  std::vector<DeviceInfo> devices;
  try {
    const std::unique_ptr<GraphClient> client = connect({.client_name = "weft-devices"});
    const Graph graph = client->read_graph();
    for (const GraphNode& node : graph.nodes) {
      if (node.playback.empty() && node.capture.empty()) continue;
      devices.push_back({client->api(), node.name, static_cast<int>(node.playback.size()),
                         static_cast<int>(node.capture.size()), client->sample_rate(), client->rates(),
                         positions_of(node.playback), node.name == graph.default_playback});
    }
  } catch (const DeviceError&) {
    return {};
  }
  std::stable_partition(devices.begin(), devices.end(),
                        [](const DeviceInfo& device) { return device.preferred; });
  return devices;
}

}  // namespace weft

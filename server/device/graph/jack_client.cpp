#ifdef WEFT_HAS_JACK

#include <jack/jack.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cstring>
#include <thread>

#include "base/text.h"
#include "device/channel_routing.h"
#include "device/graph/graph_client.h"
#include "device/graph/port_renderer.h"

namespace weft {
namespace {

/// libjack also complains from the audio thread, which must not log, so only this thread's words are kept.
thread_local bool may_log_jack_messages = false;

void log_jack_message(const char* text) {
  if (may_log_jack_messages) spdlog::debug("JACK: {}", printable(text, 300));
}

/// Takes over a list of names that libjack has allocated.
std::vector<std::string> take_jack_names(const char** list) {
  std::vector<std::string> names;
  for (size_t i = 0; list != nullptr && list[i] != nullptr; ++i) names.emplace_back(list[i]);
  if (list != nullptr) jack_free(static_cast<void*>(list));
  return names;
}

/// JACK has no positions, but PipeWire's libjack ends a port's name with its own, as in "playback_FL".
std::string position_in_name(const std::string& port) {
  const std::string ending = port.substr(port.find_last_of("_:") + 1);
  return is_speaker_position(ending) ? ending : "";
}

class JackClient : public GraphClient {
 public:
  explicit JackClient(const DeviceRequest& request) {
    may_log_jack_messages = true;
    jack_set_error_function(log_jack_message);
    jack_set_info_function(log_jack_message);
    jack_status_t status{};
    client_ = jack_client_open(request.client_name.c_str(), JackNoStartServer, &status);
    if (client_ != nullptr) return;
    if ((status & JackServerFailed) != 0)
      throw DeviceError(DeviceError::Cause::kAbsent, "no JACK server is running");
    throw DeviceError(DeviceError::Cause::kBusy,
                      "the JACK server does not admit a client (its status is {:#x})",
                      static_cast<unsigned>(status));
  }
  JackClient(const JackClient&) = delete;
  JackClient& operator=(const JackClient&) = delete;
  ~JackClient() override {
    // Closing cancels the audio thread wherever it is, which must not be inside the engine.
    closing_ = true;
    while (in_callback_) std::this_thread::yield();
    jack_client_close(client_);
  }

  [[nodiscard]] std::string api() const override { return "JACK"; }
  [[nodiscard]] bool wires_input_unasked() const override { return true; }
  [[nodiscard]] bool takes_latency_request() const override { return false; }
  [[nodiscard]] bool alive() const override { return !server_gone_; }
  int sample_rate() override { return static_cast<int>(jack_get_sample_rate(client_)); }
  int block_frames() override { return static_cast<int>(jack_get_buffer_size(client_)); }

  void activate(const DeviceRequest& request, int input_ports, AudioLink& link) override {
    if (request.sample_rate.value_or(sample_rate()) != sample_rate()) return;  // the caller reports it
    link_ = &link;
    renderer_.emplace(link, input_ports, request.inputs);
    for (int i = 0; i < request.channels; ++i)
      outputs_.push_back(add_port(output_port_name(i), JackPortIsOutput));
    for (int i = 0; i < input_ports; ++i) inputs_.push_back(add_port(input_port_name(i), JackPortIsInput));
    set_callbacks();
    if (jack_activate(client_) != 0)
      throw DeviceError(DeviceError::Cause::kBusy, "JACK does not start the client");
  }

  Graph read_graph() override {
    Graph graph{.port_removals = port_removals_};
    for (const std::string& name :
         take_jack_names(jack_get_ports(client_, nullptr, JACK_DEFAULT_AUDIO_TYPE, 0))) {
      const jack_port_t* port = jack_port_by_name(client_, name.c_str());
      if (port != nullptr && jack_port_is_mine(client_, port) == 0)
        add_to_graph(graph, name, jack_port_flags(port));
    }
    // The first card that JACK lists is the one that it was started on.
    for (const GraphNode& node : graph.nodes) {
      if (node.hardware && !node.playback.empty() && graph.default_playback.empty())
        graph.default_playback = node.name;
      if (node.hardware && !node.capture.empty() && graph.default_capture.empty())
        graph.default_capture = node.name;
    }
    for (const jack_port_t* port : outputs_) {
      for (const std::string& other : take_jack_names(jack_port_get_all_connections(client_, port)))
        graph.wires.insert({wire_end(jack_port_name(port)), wire_end(other)});
    }
    for (const jack_port_t* port : inputs_) {
      for (const std::string& other : take_jack_names(jack_port_get_all_connections(client_, port)))
        graph.wires.insert({wire_end(other), wire_end(jack_port_name(port))});
    }
    return graph;
  }

  void connect(const Wire& wire) override {
    if (alive()) jack_connect(client_, full_name(wire.from).c_str(), full_name(wire.to).c_str());
  }
  void disconnect(const Wire& wire) override {
    if (alive()) jack_disconnect(client_, full_name(wire.from).c_str(), full_name(wire.to).c_str());
  }

  double latency_seconds() override {
    jack_nframes_t frames = 0;
    for (jack_port_t* port : outputs_) {
      jack_latency_range_t range{};
      jack_port_get_latency_range(port, JackPlaybackLatency, &range);
      frames = std::max(frames, range.max);
    }
    return static_cast<double>(frames) / sample_rate();
  }

 private:
  static JackClient& self(void* pointer) { return *static_cast<JackClient*>(pointer); }

  jack_port_t* add_port(const std::string& name, JackPortFlags direction) {
    // Terminal: what comes in does not simply pass through, so latencies must not be added up across us.
    jack_port_t* port =
        jack_port_register(client_, name.c_str(), JACK_DEFAULT_AUDIO_TYPE, direction | JackPortIsTerminal, 0);
    if (port == nullptr)
      throw DeviceError(DeviceError::Cause::kBusy, "JACK has no room for the port {}", name);
    return port;
  }

  void set_callbacks() {
    jack_set_process_callback(
        client_,
        [](jack_nframes_t frames, void* client) {
          self(client).process(frames);
          return 0;
        },
        this);
    jack_set_xrun_callback(
        client_,
        [](void* client) {
          self(client).link_->count_xruns();
          return 0;
        },
        this);
    jack_set_graph_order_callback(
        client_,
        [](void* client) {
          self(client).link_->notify();
          return 0;
        },
        this);
    jack_set_port_connect_callback(
        client_, [](jack_port_id_t, jack_port_id_t, int, void* client) { self(client).link_->notify(); },
        this);
    jack_set_port_registration_callback(
        client_,
        [](jack_port_id_t id, int added, void* client) {
          const jack_port_t* port = added == 0 ? jack_port_by_id(self(client).client_, id) : nullptr;
          if (port != nullptr && (jack_port_flags(port) & JackPortIsPhysical) != 0)
            ++self(client).port_removals_;
          self(client).link_->notify();
        },
        this);
    jack_on_shutdown(
        client_,
        [](void* client) {
          self(client).server_gone_ = true;
          self(client).link_->notify();
        },
        this);
  }

  void process(jack_nframes_t frames) {
    for (size_t i = 0; i < outputs_.size(); ++i)
      renderer_->output_buffers[i] = static_cast<float*>(jack_port_get_buffer(outputs_[i], frames));
    for (size_t i = 0; i < inputs_.size(); ++i)
      renderer_->input_buffers[i] = static_cast<const float*>(jack_port_get_buffer(inputs_[i], frames));
    in_callback_ = true;
    if (closing_) {
      for (float* buffer : renderer_->output_buffers)
        std::fill_n(buffer, buffer != nullptr ? frames : 0, 0.0F);
    } else {
      renderer_->render(static_cast<int>(frames), cycle_age_seconds());
    }
    in_callback_ = false;
  }

  [[nodiscard]] std::optional<double> cycle_age_seconds() const {
    jack_nframes_t frame = 0;
    jack_time_t start_us = 0;
    jack_time_t next_start_us = 0;
    float period_us = 0;
    if (jack_get_cycle_times(client_, &frame, &start_us, &next_start_us, &period_us) != 0)
      return std::nullopt;
    return static_cast<double>(static_cast<int64_t>(jack_get_time() - start_us)) / 1e6;
  }

  static void add_to_graph(Graph& graph, const std::string& port, int flags) {
    const std::string node_name = port.substr(0, port.find(':'));
    auto node = std::ranges::find(graph.nodes, node_name, &GraphNode::name);
    if (node == graph.nodes.end()) node = graph.nodes.insert(node, {node_name});
    node->hardware = node->hardware || (flags & JackPortIsPhysical) != 0;
    const bool monitor = (flags & JackPortIsPhysical) == 0 && port.find(":monitor") != std::string::npos;
    std::vector<GraphPort>& outputs = monitor ? node->monitors : node->capture;
    ((flags & JackPortIsInput) != 0 ? node->playback : outputs).push_back({port, position_in_name(port)});
  }

  /// From a port's full name to its name in a Wire, and back.
  [[nodiscard]] std::string wire_end(const std::string& port) const {
    const std::string own = jack_get_client_name(client_);
    return port.starts_with(own + ":") ? port.substr(own.size()) : port;
  }
  [[nodiscard]] std::string full_name(const std::string& end) const {
    return end.starts_with(':') ? jack_get_client_name(client_) + end : end;
  }

  jack_client_t* client_ = nullptr;
  AudioLink* link_ = nullptr;
  std::optional<PortRenderer> renderer_;
  std::vector<jack_port_t*> outputs_, inputs_;
  std::atomic<bool> server_gone_ = false;
  std::atomic<bool> closing_ = false;
  std::atomic<bool> in_callback_ = false;
  std::atomic<uint64_t> port_removals_ = 0;
};

}  // namespace

std::unique_ptr<GraphClient> connect_to_jack(const DeviceRequest& request) {
#ifdef WEFT_HAS_PIPEWIRE
  // PipeWire's stand-in for libjack is used only if JACK is asked for, as its own library can do more.
  const char* version = jack_get_version_string();
  if (!request.name && version != nullptr && std::strstr(version, "PipeWire") != nullptr)
    throw DeviceError(DeviceError::Cause::kAbsent, "JACK is PipeWire");
#endif
  return std::make_unique<JackClient>(request);
}

}  // namespace weft

#endif

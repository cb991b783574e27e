#ifdef WEFT_HAS_PIPEWIRE

#include <pipewire/filter.h>
#include <spa/param/latency-utils.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>
#include <thread>

#include "device/graph/pipewire_registry.h"
#include "device/graph/port_renderer.h"

namespace weft {
namespace {

constexpr int kPipeWireTimeoutSeconds = 5;

/// Holds the lock under which PipeWire's objects may be used. Its event callbacks run with it held.
class LoopLock {
 public:
  explicit LoopLock(pw_thread_loop* loop) : loop_(loop) { pw_thread_loop_lock(loop); }
  LoopLock(const LoopLock&) = delete;
  LoopLock& operator=(const LoopLock&) = delete;
  ~LoopLock() { pw_thread_loop_unlock(loop_); }

 private:
  pw_thread_loop* loop_;
};

/// We are a filter, whose ports carry plain floats, and we make our own links. A stream would leave both to
/// the session manager, which mixes channels by position and so cannot feed a ring of speakers.
class PipeWireClient : public GraphClient {
 public:
  PipeWireClient() {
    [[maybe_unused]] static const bool initialised = [] {
      pw_init(nullptr, nullptr);
      if (!spdlog::should_log(spdlog::level::debug)) pw_log_set_level(SPA_LOG_LEVEL_NONE);
      return true;
    }();
    loop_ = pw_thread_loop_new("weft-pipewire", nullptr);
    if (loop_ != nullptr) context_ = pw_context_new(pw_thread_loop_get_loop(loop_), nullptr, 0);
    if (context_ != nullptr) core_ = pw_context_connect(context_, nullptr, 0);
  }
  PipeWireClient(const PipeWireClient&) = delete;
  PipeWireClient& operator=(const PipeWireClient&) = delete;
  ~PipeWireClient() override {
    if (loop_ != nullptr) pw_thread_loop_stop(loop_);
    if (filter_ != nullptr) pw_filter_destroy(filter_);
    if (registry_) spa_hook_remove(&core_listener_);
    registry_.reset();
    if (core_ != nullptr) pw_core_disconnect(core_);
    if (context_ != nullptr) pw_context_destroy(context_);
    if (loop_ != nullptr) pw_thread_loop_destroy(loop_);
  }

  /// Reads the graph. It is apart from the constructor, so that the destructor cleans up after a failure.
  void start() {
    if (core_ == nullptr) throw DeviceError(DeviceError::Cause::kAbsent, "PipeWire is not running");
    static const pw_core_events events = {
        .version = PW_VERSION_CORE_EVENTS,
        .done =
            [](void* client, uint32_t id, int sequence) {
              if (id == PW_ID_CORE) self(client).answered_sequence_ = sequence;
              pw_thread_loop_signal(self(client).loop_, false);
            },
        .error =
            [](void* client, uint32_t id, int /*sequence*/, int result, const char* /*text*/) {
              if (id == PW_ID_CORE && result == -EPIPE) self(client).note_loss();
            }};
    pw_core_add_listener(core_, &core_listener_, &events, this);
    registry_.emplace(core_, [this] { notify(); });
    pw_thread_loop_start(loop_);
    const LoopLock lock(loop_);
    // The first answer follows the list of objects, and the second the contents of the metadata among them.
    round_trip();
    round_trip();
  }

  [[nodiscard]] std::string api() const override { return "PipeWire"; }
  [[nodiscard]] bool wires_input_unasked() const override { return false; }
  [[nodiscard]] bool takes_latency_request() const override { return true; }
  [[nodiscard]] bool alive() const override { return !lost_; }
  int block_frames() override { return cycle_frames_; }

  int sample_rate() override {
    const LoopLock lock(loop_);
    return cycle_rate_hz_ != 0 ? cycle_rate_hz_.load() : registry_->usual_rate();
  }

  std::vector<int> rates() override {
    const LoopLock lock(loop_);
    return registry_->allowed_rates();
  }

  void activate(const DeviceRequest& request, int input_ports, AudioLink& link) override {
    rate_hz_ = request.sample_rate.value_or(sample_rate());
    renderer_.emplace(link, input_ports, request.inputs);
    {
      const LoopLock lock(loop_);
      link_ = &link;
      make_filter(request, input_ports);
      round_trip();
    }
    // Only a cycle shows the rate that the graph has taken. A change of rate takes a few cycles.
    const auto deadline = AudioLink::Clock::now() + std::chrono::seconds(kPipeWireTimeoutSeconds);
    const auto settled = AudioLink::Clock::now() + std::chrono::seconds(1);
    while (alive() && cycle_rate_hz_ != rate_hz_ &&
           AudioLink::Clock::now() < (cycle_rate_hz_ != 0 ? settled : deadline))
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    if (!alive() || cycle_rate_hz_ == 0)
      throw DeviceError(DeviceError::Cause::kBusy, "PipeWire does not run our node");
  }

  Graph read_graph() override {
    const LoopLock lock(loop_);
    return registry_->graph(own_node());
  }

  void connect(const Wire& wire) override {
    const LoopLock lock(loop_);
    const std::optional<uint32_t> from = registry_->port_id(wire.from, true, own_node());
    const std::optional<uint32_t> to = registry_->port_id(wire.to, false, own_node());
    if (!from || !to) return;
    // A link that lingers needs no handle here. It still goes when our node does.
    pw_properties* properties = pw_properties_new(PW_KEY_OBJECT_LINGER, "true", nullptr);
    pw_properties_setf(properties, PW_KEY_LINK_OUTPUT_PORT, "%u", *from);
    pw_properties_setf(properties, PW_KEY_LINK_INPUT_PORT, "%u", *to);
    void* link = pw_core_create_object(core_, "link-factory", PW_TYPE_INTERFACE_Link, PW_VERSION_LINK,
                                       &properties->dict, 0);
    if (link != nullptr) pw_proxy_destroy(static_cast<pw_proxy*>(link));
    pw_properties_free(properties);
  }

  void disconnect(const Wire& wire) override {
    const LoopLock lock(loop_);
    registry_->remove_link(wire, own_node());
  }

  double latency_seconds() override {
    const LoopLock lock(loop_);
    double seconds = 0;
    for (const auto& [port, latency] : latencies_) {
      const double frames = latency.max_quantum * static_cast<double>(cycle_frames_) + latency.max_rate;
      seconds = std::max(seconds, frames / rate_hz_ + static_cast<double>(latency.max_ns) / 1e9);
    }
    return seconds;
  }

 private:
  static PipeWireClient& self(void* pointer) { return *static_cast<PipeWireClient*>(pointer); }

  [[nodiscard]] uint32_t own_node() const {
    return filter_ != nullptr ? pw_filter_get_node_id(filter_) : SPA_ID_INVALID;
  }

  void notify() {
    if (link_ != nullptr) link_->notify();
  }

  void note_loss() {
    lost_ = true;
    pw_thread_loop_signal(loop_, false);
    notify();
  }

  /// Returns once the server has dealt with all that was sent to it. The lock must be held.
  void round_trip() {
    const int sequence = pw_core_sync(core_, PW_ID_CORE, 0);
    while (answered_sequence_ != sequence) {
      if (lost_ || pw_thread_loop_timed_wait(loop_, kPipeWireTimeoutSeconds) != 0)
        throw DeviceError(DeviceError::Cause::kBusy, "PipeWire does not answer");
    }
  }

  void make_filter(const DeviceRequest& request, int input_ports) {
    // It runs with no links too, and keeps the graph from changing its rate meanwhile.
    pw_properties* properties =
        pw_properties_new(PW_KEY_NODE_NAME, request.client_name.c_str(), PW_KEY_NODE_DESCRIPTION,
                          request.client_name.c_str(), PW_KEY_MEDIA_TYPE, "Audio", PW_KEY_MEDIA_CATEGORY,
                          "Duplex", PW_KEY_MEDIA_ROLE, "DSP", PW_KEY_NODE_ALWAYS_PROCESS, "true",
                          PW_KEY_NODE_LOCK_RATE, request.rate_is_users ? "false" : "true", nullptr);
    const long frames =
        request.latency_ms ? std::lround(*request.latency_ms * rate_hz_ / 1000) : request.block_frames;
    pw_properties_setf(properties, PW_KEY_NODE_LATENCY, "%ld/%d", std::max(frames, 1L), rate_hz_);
    pw_properties_setf(properties, PW_KEY_NODE_RATE, "1/%d", rate_hz_);
    if (request.rate_is_users) pw_properties_setf(properties, PW_KEY_NODE_FORCE_RATE, "%d", rate_hz_);
    filter_ = pw_filter_new(core_, request.client_name.c_str(), properties);
    if (filter_ == nullptr) throw DeviceError(DeviceError::Cause::kBusy, "PipeWire makes no node for us");

    static const pw_filter_events events = {
        .version = PW_VERSION_FILTER_EVENTS,
        .state_changed =
            [](void* client, pw_filter_state /*old*/, pw_filter_state state, const char* /*error*/) {
              if (state == PW_FILTER_STATE_UNCONNECTED) self(client).note_loss();
            },
        .param_changed = [](void* client, void* port, uint32_t id,
                            const spa_pod* param) { self(client).note_param(port, id, param); },
        .process = [](void* client, spa_io_position* position) { self(client).process(position->clock); }};
    pw_filter_add_listener(filter_, &filter_listener_, &events, this);
    for (int i = 0; i < request.channels; ++i) {
      const std::string position = request.positions.empty() ? fmt::format("AUX{}", i) : request.positions[i];
      outputs_.push_back(add_port(PW_DIRECTION_OUTPUT, output_port_name(i), position));
    }
    for (int i = 0; i < input_ports; ++i)
      inputs_.push_back(add_port(PW_DIRECTION_INPUT, input_port_name(i), fmt::format("AUX{}", i)));
    // CUSTOM_LATENCY: what comes in does not simply pass through, so latencies must not be added up across
    // us.
    const auto flags =
        static_cast<pw_filter_flags>(PW_FILTER_FLAG_RT_PROCESS | PW_FILTER_FLAG_CUSTOM_LATENCY);
    if (pw_filter_connect(filter_, flags, nullptr, 0) < 0)
      throw DeviceError(DeviceError::Cause::kBusy, "PipeWire does not accept our node");
  }

  void* add_port(pw_direction direction, const std::string& name, const std::string& position) {
    void* port =
        pw_filter_add_port(filter_, direction, PW_FILTER_PORT_FLAG_MAP_BUFFERS, 1,
                           pw_properties_new(PW_KEY_FORMAT_DSP, "32 bit float mono audio", PW_KEY_PORT_NAME,
                                             name.c_str(), PW_KEY_AUDIO_CHANNEL, position.c_str(), nullptr),
                           nullptr, 0);
    if (port == nullptr)
      throw DeviceError(DeviceError::Cause::kBusy, "PipeWire has no room for the port {}", name);
    return port;
  }

  /// An output port is told the latency of the input ports downstream of it.
  void note_param(void* port, uint32_t id, const spa_pod* param) {
    spa_latency_info latency{};
    if (id != SPA_PARAM_Latency || param == nullptr || std::ranges::count(outputs_, port) == 0 ||
        spa_latency_parse(param, &latency) < 0 || latency.direction != SPA_DIRECTION_INPUT)
      return;
    latencies_[port] = latency;
    notify();
  }

  void process(const spa_io_clock& clock) {
    const auto frames = static_cast<uint32_t>(clock.duration);
    for (size_t i = 0; i < outputs_.size(); ++i)
      renderer_->output_buffers[i] = static_cast<float*>(pw_filter_get_dsp_buffer(outputs_[i], frames));
    for (size_t i = 0; i < inputs_.size(); ++i)
      renderer_->input_buffers[i] = static_cast<const float*>(pw_filter_get_dsp_buffer(inputs_[i], frames));
    cycle_frames_ = static_cast<int>(frames);
    const auto rate_hz = static_cast<int>(clock.rate.denom);
    if (cycle_rate_hz_.exchange(rate_hz) != rate_hz) link_->notify();
    if (rate_hz != rate_hz_) {  // it would play at the wrong pitch
      for (float* buffer : renderer_->output_buffers)
        std::fill_n(buffer, buffer != nullptr ? frames : 0, 0.0F);
      return;
    }

    // The driver overwrites `clock` when it begins the next cycle, which it does even if we are late.
    const spa_io_clock cycle = clock;
    const auto age_seconds = [&] {
      const auto now_ns = std::chrono::nanoseconds(AudioLink::Clock::now().time_since_epoch()).count();
      return static_cast<double>(now_ns - static_cast<int64_t>(cycle.nsec)) / 1e9;
    };
    renderer_->render(static_cast<int>(frames), age_seconds());
    count_xruns(cycle, age_seconds() * rate_hz > frames);
  }

  /// PipeWire does not tell a node of xruns. One is a cycle that we finished late, or were never called for.
  void count_xruns(const spa_io_clock& cycle, bool late) {
    const bool same_timeline = cycle.id == last_cycle_.id && cycle.duration == last_cycle_.duration;
    const uint64_t expected = last_cycle_.position + last_cycle_.duration;
    const uint64_t missed =
        same_timeline && cycle.position > expected ? (cycle.position - expected) / cycle.duration : 0;
    if (same_timeline && (late || missed > 0)) link_->count_xruns(missed + (late ? 1 : 0));
    last_cycle_ = cycle;
  }

  pw_thread_loop* loop_ = nullptr;
  pw_context* context_ = nullptr;
  pw_core* core_ = nullptr;
  pw_filter* filter_ = nullptr;
  spa_hook core_listener_{}, filter_listener_{};
  std::optional<PipeWireRegistry> registry_;
  int answered_sequence_ = -1;
  std::map<void*, spa_latency_info> latencies_;  ///< by port
  std::atomic<bool> lost_ = false;

  // Set before the first cycle
  AudioLink* link_ = nullptr;
  int rate_hz_ = 0;
  std::optional<PortRenderer> renderer_;
  std::vector<void*> outputs_, inputs_;

  // Written by the audio thread
  std::atomic<int> cycle_rate_hz_ = 0;
  std::atomic<int> cycle_frames_ = 0;
  spa_io_clock last_cycle_{};
};

}  // namespace

std::unique_ptr<GraphClient> connect_to_pipewire(const DeviceRequest& /*request*/) {
  auto client = std::make_unique<PipeWireClient>();
  client->start();
  return client;
}

}  // namespace weft

#endif

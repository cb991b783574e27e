#pragma once

#include <compare>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "device/audio_link.h"
#include "device/device.h"

// JACK and PipeWire are both graphs of nodes, whose ports carry one channel each and are connected by wires.
// A GraphClient hides the differences between the two libraries; GraphDevice does all that they share.
namespace weft {

/// Ports are named "NODE:PORT". Our own have no NODE, as in ":out_0", because the server may rename us.
struct Wire {
  std::string from, to;
  auto operator<=>(const Wire&) const = default;  // NOLINT(modernize-use-nullptr): clang-tidy 14 errs
};

struct GraphPort {
  std::string name;      ///< "NODE:PORT"
  std::string position;  ///< such as "FL", if the server tells
};

/// Another node, with its audio ports in their order.
struct GraphNode {
  std::string name;
  bool hardware = false;
  std::vector<GraphPort> playback;  ///< the ports that take sound
  std::vector<GraphPort> capture;   ///< those that give sound, but for monitors of what it plays
  std::vector<GraphPort> monitors;
};

struct Graph {
  std::vector<GraphNode> nodes;
  std::string default_playback, default_capture;  ///< nodes' names, or empty
  std::set<Wire> wires;                           ///< all that have one of our ports at an end
  uint64_t port_removals = 0;                     ///< rises whenever a port of a hardware node goes
};

/// A connection to a sound server. Its methods are for DeviceSupervisor's thread.
class GraphClient {
 public:
  virtual ~GraphClient() = default;

  /// "JACK" or "PipeWire".
  [[nodiscard]] virtual std::string api() const = 0;
  /// Whether a microphone may be wired before anybody has asked for input. On a desktop it may not: that
  /// lights its privacy indicator, and puts a headset into its telephone mode.
  [[nodiscard]] virtual bool wires_input_unasked() const = 0;
  /// Whether `activate` follows `--latency`.
  [[nodiscard]] virtual bool takes_latency_request() const = 0;

  /// Makes the ports `out_0`... and `in_0`..., and starts to render from `link`, which is also notified of
  /// each change in the graph. Throws DeviceError.
  virtual void activate(const DeviceRequest& request, int input_ports, AudioLink& link) = 0;

  /// False once the server has gone, and then nothing else may be called.
  [[nodiscard]] virtual bool alive() const = 0;
  virtual Graph read_graph() = 0;
  /// These may take effect later, or fail.
  virtual void connect(const Wire& wire) = 0;
  virtual void disconnect(const Wire& wire) = 0;

  /// Before `activate`, the server's usual rate.
  [[nodiscard]] virtual int sample_rate() = 0;
  /// The rates that it may be switched to.
  [[nodiscard]] virtual std::vector<int> rates() { return {}; }
  [[nodiscard]] virtual int block_frames() = 0;
  /// From the start of a cycle until what we write in it has left the slowest device that we are wired to.
  [[nodiscard]] virtual double latency_seconds() = 0;
};

/// These throw DeviceError: kAbsent if no such server runs. In a build without the library they say so.
std::unique_ptr<GraphClient> connect_to_jack(const DeviceRequest& request);
std::unique_ptr<GraphClient> connect_to_pipewire(const DeviceRequest& request);
using ConnectToGraph = std::unique_ptr<GraphClient> (*)(const DeviceRequest&);

/// Whether a device's name is one of theirs: "JACK", "PipeWire", or either with a colon and a node.
bool names_sound_server(const std::string& device_name);

inline std::string output_port_name(int index) { return "out_" + std::to_string(index); }
inline std::string input_port_name(int index) { return "in_" + std::to_string(index); }

}  // namespace weft

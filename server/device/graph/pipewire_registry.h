#pragma once

#include <pipewire/extensions/metadata.h>
#include <pipewire/pipewire.h>

#include <functional>
#include <list>
#include <map>

#include "device/graph/graph_client.h"

namespace weft {

/// A copy of PipeWire's nodes, ports, links and settings, kept up to date by its events. Use it only with the
/// thread loop's lock held.
class PipeWireRegistry {
 public:
  /// `on_change` is called on the loop's thread.
  PipeWireRegistry(pw_core* core, std::function<void()> on_change);
  PipeWireRegistry(const PipeWireRegistry&) = delete;
  PipeWireRegistry& operator=(const PipeWireRegistry&) = delete;
  ~PipeWireRegistry();

  [[nodiscard]] Graph graph(uint32_t own_node) const;
  /// The ID of a wire's end. `is_output` tells ports of one name apart.
  [[nodiscard]] std::optional<uint32_t> port_id(const std::string& end, bool is_output,
                                                uint32_t own_node) const;
  void remove_link(const Wire& wire, uint32_t own_node);

  /// The graph's rate, unless a node asks for another of `allowed_rates`.
  [[nodiscard]] int usual_rate() const;
  [[nodiscard]] std::vector<int> allowed_rates() const;

 private:
  struct Node {
    std::string name;
    std::string media_class;
    double priority = 0;

    /// A sink or a source, and not a program's stream.
    [[nodiscard]] bool is_hardware() const { return media_class.starts_with("Audio/"); }
  };
  struct Port {
    uint32_t node = 0;
    double index = 0;
    std::string name, position;
    bool is_output = false;
    bool monitor = false;
  };
  struct Link {
    uint32_t from_port, to_port;
  };
  struct Metadata {
    uint32_t id = 0;
    pw_proxy* proxy = nullptr;
    spa_hook listener{};
  };

  void add_object(uint32_t id, std::string_view type, const spa_dict& properties);
  void remove_object(uint32_t id);
  void watch_metadata(uint32_t id);
  [[nodiscard]] std::string setting(const std::string& key) const;
  /// The node that the session manager has chosen, or without one, that of the highest priority.
  [[nodiscard]] std::string default_node(const std::string& key, std::string_view media_class) const;
  /// Empty if the port is unknown.
  [[nodiscard]] std::string wire_end(uint32_t port_id, uint32_t own_node) const;

  std::function<void()> on_change_;
  pw_registry* registry_;
  spa_hook listener_{};
  std::map<uint32_t, Node> nodes_;
  std::map<uint32_t, Port> ports_;
  std::map<uint32_t, Link> links_;
  std::list<Metadata> metadata_;
  std::map<std::string, std::string> settings_;
  uint64_t port_removals_ = 0;
};

}  // namespace weft

#ifdef WEFT_HAS_PIPEWIRE

#include "device/graph/pipewire_registry.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/text.h"

namespace weft {
namespace {

std::string text_property(const spa_dict& properties, const char* key) {
  const char* value = spa_dict_lookup(&properties, key);
  return value != nullptr ? value : "";
}

double number_property(const spa_dict& properties, const char* key) {
  return parse_number(text_property(properties, key)).value_or(0);
}

uint32_t id_property(const spa_dict& properties, const char* key) {
  return static_cast<uint32_t>(std::clamp<double>(number_property(properties, key), 0, UINT32_MAX));
}

int rate_in(std::string_view text) {
  const double rate = parse_number(text).value_or(0);
  return rate >= 1 && rate <= 1e7 ? static_cast<int>(rate) : 0;
}

}  // namespace

PipeWireRegistry::PipeWireRegistry(pw_core* core, std::function<void()> on_change)
    : on_change_(std::move(on_change)), registry_(pw_core_get_registry(core, PW_VERSION_REGISTRY, 0)) {
  static const pw_registry_events events = {
      .version = PW_VERSION_REGISTRY_EVENTS,
      .global =
          [](void* self, uint32_t id, uint32_t /*permissions*/, const char* type, uint32_t /*version*/,
             const spa_dict* properties) {
            if (properties != nullptr)
              static_cast<PipeWireRegistry*>(self)->add_object(id, type, *properties);
          },
      .global_remove = [](void* self,
                          uint32_t id) { static_cast<PipeWireRegistry*>(self)->remove_object(id); }};
  pw_registry_add_listener(registry_, &listener_, &events, this);
}

PipeWireRegistry::~PipeWireRegistry() {
  for (Metadata& metadata : metadata_) {
    spa_hook_remove(&metadata.listener);
    pw_proxy_destroy(metadata.proxy);
  }
  spa_hook_remove(&listener_);
  pw_proxy_destroy(reinterpret_cast<pw_proxy*>(registry_));
}

void PipeWireRegistry::add_object(uint32_t id, std::string_view type, const spa_dict& properties) {
  if (type == PW_TYPE_INTERFACE_Node) {
    nodes_[id] = {text_property(properties, PW_KEY_NODE_NAME), text_property(properties, PW_KEY_MEDIA_CLASS),
                  number_property(properties, PW_KEY_PRIORITY_SESSION)};
  } else if (type == PW_TYPE_INTERFACE_Port &&
             text_property(properties, PW_KEY_FORMAT_DSP).ends_with("audio")) {
    ports_[id] = {id_property(properties, PW_KEY_NODE_ID),
                  number_property(properties, PW_KEY_PORT_ID),
                  text_property(properties, PW_KEY_PORT_NAME),
                  text_property(properties, PW_KEY_AUDIO_CHANNEL),
                  text_property(properties, PW_KEY_PORT_DIRECTION) == "out",
                  text_property(properties, PW_KEY_PORT_MONITOR) == "true"};
  } else if (type == PW_TYPE_INTERFACE_Link) {
    links_[id] = {id_property(properties, PW_KEY_LINK_OUTPUT_PORT),
                  id_property(properties, PW_KEY_LINK_INPUT_PORT)};
  } else if (type == PW_TYPE_INTERFACE_Metadata) {
    const std::string name = text_property(properties, PW_KEY_METADATA_NAME);
    if (name == "default" || name == "settings") watch_metadata(id);
  } else {
    return;
  }
  on_change_();
}

void PipeWireRegistry::remove_object(uint32_t id) {
  const auto node = ports_.contains(id) ? nodes_.find(ports_.at(id).node) : nodes_.end();
  if (node != nodes_.end() && node->second.is_hardware()) ++port_removals_;
  const auto metadata = std::ranges::find(metadata_, id, &Metadata::id);
  if (metadata != metadata_.end()) {
    spa_hook_remove(&metadata->listener);
    pw_proxy_destroy(metadata->proxy);
    metadata_.erase(metadata);
  }
  if (ports_.erase(id) + nodes_.erase(id) + links_.erase(id) > 0) on_change_();
}

void PipeWireRegistry::watch_metadata(uint32_t id) {
  static const pw_metadata_events events = {.version = PW_VERSION_METADATA_EVENTS,
                                            .property = [](void* pointer, uint32_t subject, const char* key,
                                                           const char* /*type*/, const char* value) {
                                              auto& self = *static_cast<PipeWireRegistry*>(pointer);
                                              if (subject != PW_ID_CORE || key == nullptr) return 0;
                                              self.settings_[key] = value != nullptr ? value : "";
                                              self.on_change_();
                                              return 0;
                                            }};
  void* proxy = pw_registry_bind(registry_, id, PW_TYPE_INTERFACE_Metadata, PW_VERSION_METADATA, 0);
  if (proxy == nullptr) return;
  Metadata& metadata = metadata_.emplace_back(Metadata{id, static_cast<pw_proxy*>(proxy)});
  pw_metadata_add_listener(static_cast<pw_metadata*>(proxy), &metadata.listener, &events, this);
}

std::string PipeWireRegistry::setting(const std::string& key) const {
  return settings_.contains(key) ? settings_.at(key) : "";
}

std::string PipeWireRegistry::default_node(const std::string& key, std::string_view media_class) const {
  const nlohmann::json chosen = nlohmann::json::parse(setting(key), nullptr, false);
  const Node* best = nullptr;
  for (const auto& [id, node] : nodes_) {
    const bool fits = node.media_class.starts_with(media_class) || node.media_class == "Audio/Duplex";
    if (!fits) continue;
    if (chosen.is_object() && chosen.contains("name") && chosen["name"] == node.name) return node.name;
    if (best == nullptr || node.priority > best->priority) best = &node;
  }
  return best != nullptr ? best->name : "";
}

std::string PipeWireRegistry::wire_end(uint32_t port_id, uint32_t own_node) const {
  const auto port = ports_.find(port_id);
  const auto node = port != ports_.end() ? nodes_.find(port->second.node) : nodes_.end();
  if (node == nodes_.end() || node->second.name.empty()) return {};
  return (node->first == own_node ? "" : node->second.name) + ":" + port->second.name;
}

Graph PipeWireRegistry::graph(uint32_t own_node) const {
  Graph graph{.default_playback = default_node("default.audio.sink", "Audio/Sink"),
              .default_capture = default_node("default.audio.source", "Audio/Source"),
              .port_removals = port_removals_};
  std::map<uint32_t, std::multimap<double, const Port*>> ports_by_node;
  for (const auto& [id, port] : ports_) ports_by_node[port.node].emplace(port.index, &port);
  for (const auto& [id, node] : nodes_) {
    if (id == own_node || node.name.empty()) continue;
    GraphNode& added = graph.nodes.emplace_back(GraphNode{node.name, node.is_hardware()});
    for (const auto& [index, port] : ports_by_node[id]) {
      std::vector<GraphPort>& outputs = port->monitor ? added.monitors : added.capture;
      (port->is_output ? outputs : added.playback).push_back({node.name + ":" + port->name, port->position});
    }
  }
  for (const auto& [id, link] : links_) {
    const Wire wire{wire_end(link.from_port, own_node), wire_end(link.to_port, own_node)};
    const bool ours = wire.from.starts_with(':') || wire.to.starts_with(':');
    if (ours && !wire.from.empty() && !wire.to.empty()) graph.wires.insert(wire);
  }
  return graph;
}

std::optional<uint32_t> PipeWireRegistry::port_id(const std::string& end, bool is_output,
                                                  uint32_t own_node) const {
  for (const auto& [id, port] : ports_) {
    if (port.is_output == is_output && end.ends_with(port.name) && wire_end(id, own_node) == end) return id;
  }
  return std::nullopt;
}

void PipeWireRegistry::remove_link(const Wire& wire, uint32_t own_node) {
  for (const auto& [id, link] : links_) {
    if (wire_end(link.from_port, own_node) == wire.from && wire_end(link.to_port, own_node) == wire.to)
      pw_registry_destroy(registry_, id);
  }
}

int PipeWireRegistry::usual_rate() const {
  for (const char* key : {"clock.force-rate", "clock.rate"}) {
    if (const int rate = rate_in(setting(key))) return rate;
  }
  return limits::kDefaultSampleRate;
}

std::vector<int> PipeWireRegistry::allowed_rates() const {
  const std::string list = setting("clock.allowed-rates");
  std::vector<int> rates;
  for (const std::string_view word : split(list, "[], ")) {
    if (const int rate = rate_in(word)) rates.push_back(rate);
  }
  return rates;
}

}  // namespace weft

#endif

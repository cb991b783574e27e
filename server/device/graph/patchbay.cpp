#include "device/graph/patchbay.h"

#include <algorithm>

namespace weft {
namespace {

/// When a program or the server ends, its wires go a moment before its ports. So a wire must be missing for
/// this long before it counts as removed by the user.
constexpr double kRemovalDelaySeconds = 0.4;
constexpr double kConnectRetrySeconds = 2;

/// The node at the far end of `wire`. Null if it has no such port, or if both ends are ours.
const GraphNode* far_node(const Graph& graph, const Wire& wire) {
  const std::string& port = wire.from.starts_with(':') ? wire.to : wire.from;
  const auto has_port = [&](const std::vector<GraphPort>& ports) {
    return std::ranges::count(ports, port, &GraphPort::name) > 0;
  };
  const auto found = std::ranges::find_if(graph.nodes, [&](const GraphNode& node) {
    return has_port(node.playback) || has_port(node.capture) || has_port(node.monitors);
  });
  return found != graph.nodes.end() ? &*found : nullptr;
}

bool has_both_ports(const Graph& graph, const Wire& wire) {
  return (wire.from.starts_with(':') && wire.to.starts_with(':')) || far_node(graph, wire) != nullptr;
}

}  // namespace

void Patchbay::note_present_wires(const Graph& graph, const std::set<Wire>& automatic) {
  for (const Wire& wire : graph.wires) {
    const bool users = requested_.erase(wire) == 0 && !seen_.contains(wire);
    if (users) user_.removed.erase(wire);
    if (users && !automatic.contains(wire)) user_.added.insert(wire);
    const GraphNode* node = far_node(graph, wire);
    seen_[wire] = {node != nullptr && node->hardware, graph.port_removals, seen_[wire].removed_by_us};
  }
}

void Patchbay::note_missing_wires(const Graph& graph, const std::set<Wire>& automatic, double now_seconds) {
  for (auto item = seen_.begin(); item != seen_.end();) {
    const Wire& wire = item->first;
    Seen& seen = item->second;
    if (!graph.wires.contains(wire) && seen.removed_by_us) {
      item = seen_.erase(item);
      continue;
    }
    // The count shows a card whose ports went and came back between two updates.
    seen.port_went =
        seen.port_went || !has_both_ports(graph, wire) || seen.port_removals != graph.port_removals;
    if (!graph.wires.contains(wire) && !seen.missing_since_seconds) seen.missing_since_seconds = now_seconds;
    if (!seen.missing_since_seconds || now_seconds < *seen.missing_since_seconds + kRemovalDelaySeconds) {
      ++item;
      continue;
    }
    if (!seen.port_went) {
      user_.added.erase(wire);
      if (automatic.contains(wire)) user_.removed.insert(wire);
    } else if (!seen.to_hardware) {
      // It went with another program, whose next run will want to choose its own wires. A card that is
      // plugged in again gets them back.
      user_.added.erase(wire);
    }
    item = seen_.erase(item);
  }
}

Patchbay::Changes Patchbay::update(const Graph& graph, const std::set<Wire>& automatic, double now_seconds) {
  note_present_wires(graph, automatic);
  note_missing_wires(graph, automatic, now_seconds);

  Changes changes;
  for (const Wire& wire : last_automatic_) {
    if (automatic.contains(wire) || user_.added.contains(wire) || !graph.wires.contains(wire)) continue;
    changes.disconnect.push_back(wire);
    seen_[wire].removed_by_us = true;
  }
  // A wire that is no longer wanted is kept in mind until it has come and gone.
  std::erase_if(last_automatic_,
                [&](const Wire& wire) { return !graph.wires.contains(wire) && !requested_.contains(wire); });
  last_automatic_.insert(automatic.begin(), automatic.end());

  std::set<Wire> wanted = user_.added;
  std::ranges::set_difference(automatic, user_.removed, std::inserter(wanted, wanted.end()));
  for (const Wire& wire : wanted) {
    if (seen_.contains(wire) || !has_both_ports(graph, wire)) continue;
    const auto [request, is_new] = requested_.try_emplace(wire, now_seconds);
    if (!is_new && now_seconds < request->second + kConnectRetrySeconds) continue;
    request->second = now_seconds;
    changes.connect.push_back(wire);
  }
  return changes;
}

}  // namespace weft

#pragma once

#include <map>

#include "device/graph/graph_client.h"

namespace weft {

/// How the user has changed our wiring, with a patchbay program or from the command line. It outlasts a
/// connection to the sound server, so that the same wiring comes back when that is restarted.
struct UserWiring {
  std::set<Wire> added;
  std::set<Wire> removed;  ///< of the automatic wires
};

/// Decides which wires to make and to remove, and learns the user's own by watching the graph.
class Patchbay {
 public:
  struct Changes {
    std::vector<Wire> connect, disconnect;
  };

  explicit Patchbay(UserWiring& user) : user_(user) {}

  /// `automatic` are the wires that lead to the chosen devices at present.
  Changes update(const Graph& graph, const std::set<Wire>& automatic, double now_seconds);

 private:
  /// A wire that has been in the graph.
  struct Seen {
    bool to_hardware = false;
    uint64_t port_removals = 0;  ///< the graph's count when it was last there
    bool removed_by_us = false;
    bool port_went = false;  ///< since then
    std::optional<double> missing_since_seconds;
  };

  void note_present_wires(const Graph& graph, const std::set<Wire>& automatic);
  void note_missing_wires(const Graph& graph, const std::set<Wire>& automatic, double now_seconds);

  UserWiring& user_;
  std::map<Wire, Seen> seen_;
  std::map<Wire, double> requested_;  ///< asked for at that time, and not yet seen
  std::set<Wire> last_automatic_;
};

}  // namespace weft

#pragma once

#include <unordered_map>

#include "control/clients/client.h"
#include "control/publishing/publisher.h"
#include "control/tree/claims.h"

namespace weft {

/// Who is talking to the server, and for how much longer.
class Clients {
 public:
  Clients(Publisher& publisher, Claims& claims, Commons& commons, double lease_seconds)
      : publisher_(publisher), claims_(claims), commons_(commons), lease_seconds_(lease_seconds) {}

  /// The client behind `peer`, with its lease renewed. When the table is full, a newcomer takes the
  /// place of the UDP client that will miss it least; null if there is none.
  ClientPtr greet(const std::shared_ptr<Peer>& peer);

  [[nodiscard]] bool knows(const Peer& peer) const { return clients_.contains(&peer); }
  /// For `/server/hello`. It takes over from whoever had that name on its host. Returns whether the name is
  /// new to it.
  bool name(Client& client, const std::string& name, uint16_t reply_port);
  /// Null if nobody on `host` holds anything under that name.
  [[nodiscard]] PerformerPtr performer_called(const std::string& host, const std::string& name) const;
  /// Drops its subscriptions. What it has scheduled still plays, and if it has a name, its claims wait a
  /// lease for its return.
  void remove(const Peer& peer);

  /// For `/server/bye`: drops its subscriptions, claims and name, and ends its lease once it is owed nothing.
  void dismiss(Client& client);

  /// Answers syncs and ends leases. Returns whether any sync is still waiting.
  bool poll();

  /// Not counting scenes and scores.
  [[nodiscard]] size_t size() const;
  void for_each(const std::function<void(Client&)>& visit) const;

 private:
  bool make_room();

  Publisher& publisher_;
  Claims& claims_;
  Commons& commons_;
  double lease_seconds_;
  std::unordered_map<const Peer*, ClientPtr> clients_;
  std::map<std::pair<std::string, std::string>, std::weak_ptr<Performer>> performers_;  ///< by host and name
};

}  // namespace weft

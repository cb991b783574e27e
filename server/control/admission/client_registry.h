#pragma once

#include <map>
#include <unordered_map>

#include "control/clients/client.h"
#include "control/publishing/publisher.h"
#include "control/tree/claims.h"

namespace weft {

/// The clients that are talking to the server. It ends the leases of silent UDP clients, and releases a
/// client's subscriptions and claims when it goes.
class ClientRegistry {
 public:
  ClientRegistry(Publisher& publisher, Claims& claims, const ClientContext& context, double lease_seconds)
      : publisher_(publisher), claims_(claims), context_(context), lease_seconds_(lease_seconds) {}

  /// The client behind `peer`, with its lease renewed. When the registry is full, a newcomer takes the place
  /// of the UDP client that has the least to lose. Null if none can be evicted.
  ClientPtr find_or_add(const std::shared_ptr<Peer>& peer);
  [[nodiscard]] bool contains(const Peer& peer) const { return clients_.contains(&peer); }

  /// For `/server/hello`. The client takes over the claims of whoever had that name on its host. Returns
  /// whether its name has changed.
  bool set_name(Client& client, const std::string& name, uint16_t reply_port);
  /// Null if nobody on `host` is connected, or still owns anything, under that name.
  [[nodiscard]] PerformerPtr find_performer(const std::string& host, const std::string& name) const;

  /// Drops the client and its subscriptions; what it has scheduled still plays. A named client's claims are
  /// kept for the length of a lease, so that it can reconnect.
  void remove(const Peer& peer);
  /// For `/server/bye`: drops its subscriptions, claims and name. A UDP client is then removed as soon as it
  /// has no sync or bundle waiting.
  void sign_off(Client& client);

  /// Answers syncs and ends leases. Returns whether any sync is still waiting.
  bool poll();

  /// Not counting scenes and scores.
  [[nodiscard]] size_t size() const;
  void for_each(const std::function<void(Client&)>& visit) const;

 private:
  bool evict_one();

  Publisher& publisher_;
  Claims& claims_;
  ClientContext context_;
  double lease_seconds_;
  std::unordered_map<const Peer*, ClientPtr> clients_;
  std::map<std::pair<std::string, std::string>, std::weak_ptr<Performer>> performers_;  ///< by host and name
};

}  // namespace weft

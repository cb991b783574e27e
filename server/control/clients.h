#pragma once

#include <unordered_map>

#include "control/client.h"
#include "control/publisher.h"

namespace weft {

/// Who is talking to the server, and for how much longer.
class Clients {
 public:
  Clients(Publisher& publisher, Commons& commons, double lease_seconds)
      : publisher_(publisher), commons_(commons), lease_seconds_(lease_seconds) {}

  /// The client behind `peer`, with its lease renewed. When the table is full, a newcomer takes the
  /// place of the longest silent client that holds nothing; null if there is none.
  ClientPtr greet(const std::shared_ptr<Peer>& peer);

  /// Drops its subscriptions. What it has scheduled still plays.
  void remove(const Peer& peer);

  /// For `/server/bye`: drops its subscriptions and name, and ends its lease once it is owed nothing.
  void dismiss(Client& client);

  /// Answers syncs and ends leases. Returns whether any sync is still waiting.
  bool poll();

  /// Not counting scenes and scores.
  [[nodiscard]] size_t size() const;
  void for_each(const std::function<void(Client&)>& visit) const;

 private:
  bool make_room();

  Publisher& publisher_;
  Commons& commons_;
  double lease_seconds_;
  std::unordered_map<const Peer*, ClientPtr> clients_;
};

}  // namespace weft

#include "control/clients.h"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace weft {

ClientPtr Clients::greet(const std::shared_ptr<Peer>& peer) {
  auto found = clients_.find(peer.get());
  if (found == clients_.end()) {
    if (size() >= limits::kMaxClients && !make_room()) return nullptr;
    found = clients_.emplace(peer.get(), std::make_shared<Client>(peer, commons_)).first;
  }
  found->second->last_heard_seconds = commons_.now.seconds;
  found->second->leaving = false;
  return found->second;
}

// Command-line tools use a new port for every message, and would soon fill the table with their leases.
bool Clients::make_room() {
  const Client* oldest = nullptr;
  for (const auto& [peer, client] : clients_) {
    const bool holds = peer->kind() != Peer::Kind::kDatagram || !client->name.empty() ||
                       client->scheduled > 0 || client->loads > 0 || publisher_.subscriptions(*client) > 0;
    if (!holds && (oldest == nullptr || client->last_heard_seconds < oldest->last_heard_seconds))
      oldest = client.get();
  }
  if (oldest != nullptr) remove(oldest->peer());
  return oldest != nullptr;
}

void Clients::remove(const Peer& peer) {
  const auto found = clients_.find(&peer);
  if (found == clients_.end()) return;
  spdlog::debug("{} has left", found->second->label());
  publisher_.forget(*found->second);
  found->second->gone = true;
  clients_.erase(found);
}

void Clients::dismiss(Client& client) {
  publisher_.forget(client);
  client.name.clear();
  client.leaving = true;
}

bool Clients::poll() {
  bool waiting = false;
  std::vector<ClientPtr> expired;
  for (const auto& [peer, client] : clients_) {
    client->answer_syncs();
    waiting = waiting || client->waiting_syncs() > 0;
    const bool leased = peer->kind() == Peer::Kind::kDatagram && !client->permanent;
    const bool left = client->leaving && client->waiting_syncs() == 0 && client->scheduled == 0;
    if (leased && (left || commons_.now.seconds > client->last_heard_seconds + lease_seconds_))
      expired.push_back(client);
  }
  for (const ClientPtr& client : expired) {
    if (!client->leaving) client->send(osc::Writer("/expired").bytes());
    dismiss(*client);
    // While it has bundles waiting it stays on the books, or silence would buy it a second schedule.
    if (client->scheduled == 0) remove(client->peer());
  }
  return waiting;
}

size_t Clients::size() const {
  return std::count_if(clients_.begin(), clients_.end(),
                       [](const auto& item) { return !item.second->local(); });
}

void Clients::for_each(const std::function<void(Client&)>& visit) const {
  for (const auto& [peer, client] : clients_) visit(*client);
}

}  // namespace weft

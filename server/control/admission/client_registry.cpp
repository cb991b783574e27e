#include "control/admission/client_registry.h"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace weft {

ClientPtr Clients::greet(const std::shared_ptr<Peer>& peer) {
  auto found = clients_.find(peer.get());
  if (found == clients_.end()) {
    if (peer->kind() != Peer::Kind::kLocal && size() >= limits::kMaxClients && !make_room()) return nullptr;
    found = clients_.emplace(peer.get(), std::make_shared<Client>(peer, commons_)).first;
  }
  found->second->last_heard_seconds = commons_.now.seconds;
  found->second->leaving = false;
  return found->second;
}

// Command-line tools use a new port for every message, and programs under development come and vanish.
// They would soon fill the table with their leases.
bool Clients::make_room() {
  constexpr double kSettledSeconds = 2;
  const auto attachment = [&](const Client& client) {
    const bool holds = !client.performer->name.empty() || publisher_.subscriptions(client) > 0;
    return std::tuple(holds, client.last_heard_seconds > client.first_heard_seconds + kSettledSeconds,
                      client.last_heard_seconds);
  };
  ClientPtr loosest;
  for (const auto& [peer, client] : clients_) {
    const bool stays = peer->kind() != Peer::Kind::kDatagram || client->permanent || client->scheduled > 0 ||
                       client->loads > 0;
    if (!stays && (!loosest || attachment(*client) < attachment(*loosest))) loosest = client;
  }
  if (!loosest) return false;
  if (std::get<0>(attachment(*loosest))) loosest->send(osc::Writer("/expired").bytes());
  remove(loosest->peer());
  return true;
}

PerformerPtr Clients::performer_called(const std::string& host, const std::string& name) const {
  const auto found = performers_.find({host, name});
  return found != performers_.end() ? found->second.lock() : nullptr;
}

bool Clients::name(Client& client, const std::string& name, uint16_t reply_port) {
  const std::string host = client.peer().host();
  client.peer().set_reply_port(client.reply_port = reply_port);
  if (client.performer->name == name) return false;
  if (const PerformerPtr earlier = performer_called(host, name)) {
    for (const auto& [peer, other] : clients_) {
      if (other->performer != earlier) continue;
      // It keeps the name, so that its next hello does not take all back.
      other->performer = std::make_shared<Performer>(*earlier);
      if (reply_port != 0 && other->reply_port == reply_port)
        publisher_.forget(*other);  // or frames would come twice
    }
    claims_.transfer(*client.performer, earlier);
    client.performer = earlier;
    earlier->lapses_seconds = HUGE_VAL;
  }
  std::erase_if(performers_, [&](const auto& item) {
    return item.second.expired() || item.second.lock() == client.performer;
  });
  client.performer->name = name;
  if (!name.empty()) performers_[{host, name}] = client.performer;
  return true;
}

void Clients::remove(const Peer& peer) {
  const auto found = clients_.find(&peer);
  if (found == clients_.end()) return;
  spdlog::debug("{} has left", found->second->label());
  publisher_.forget(*found->second);
  Performer& performer = *found->second->performer;
  const double heard_seconds =
      peer.kind() == Peer::Kind::kDatagram ? found->second->last_heard_seconds : commons_.now.seconds;
  performer.lapses_seconds = heard_seconds + lease_seconds_;
  if (performer.name.empty()) claims_.release_all(performer);
  found->second->gone = true;
  clients_.erase(found);
}

void Clients::dismiss(Client& client) {
  publisher_.forget(client);
  claims_.release_all(*client.performer);
  client.performer = std::make_shared<Performer>(Performer{"", client.peer().host()});
  client.leaving = true;
}

bool Clients::poll() {
  claims_.lapse(commons_.now.seconds);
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

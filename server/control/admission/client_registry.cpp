#include "control/admission/client_registry.h"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace weft {

ClientPtr ClientRegistry::find_or_add(const std::shared_ptr<Peer>& peer) {
  auto found = clients_.find(peer.get());
  if (found == clients_.end()) {
    if (peer->kind() != Peer::Kind::kLocal && size() >= limits::kMaxClients && !evict_one()) return nullptr;
    found = clients_.emplace(peer.get(), std::make_shared<Client>(peer, context_)).first;
  }
  found->second->last_packet_seconds = context_.clock.seconds();
  found->second->leaving = false;
  return found->second;
}

// Command-line tools use a new port for every message, and programs under development come and vanish.
// Without eviction their leases would soon fill the registry.
bool ClientRegistry::evict_one() {
  const auto has_name_or_subscription = [&](const Client& client) {
    return !client.performer->name.empty() || publisher_.subscription_count(client) > 0;
  };
  const auto reasons_to_keep = [&](const Client& client) {
    constexpr double kOneOffSeconds = 2;
    const bool regular = client.last_packet_seconds > client.first_packet_seconds + kOneOffSeconds;
    return std::tuple(has_name_or_subscription(client), regular, client.last_packet_seconds);
  };
  ClientPtr evicted;
  for (const auto& [peer, client] : clients_) {
    const bool must_stay = peer->kind() != Peer::Kind::kDatagram || client->permanent ||
                           client->scheduled_steps > 0 || client->pending_file_jobs > 0;
    if (!must_stay && (!evicted || reasons_to_keep(*client) < reasons_to_keep(*evicted))) evicted = client;
  }
  if (!evicted) return false;
  if (has_name_or_subscription(*evicted)) evicted->send(osc::Writer(replies::kExpired).bytes());
  remove(evicted->peer());
  return true;
}

PerformerPtr ClientRegistry::find_performer(const std::string& host, const std::string& name) const {
  const auto found = performers_.find({host, name});
  return found != performers_.end() ? found->second.lock() : nullptr;
}

bool ClientRegistry::set_name(Client& client, const std::string& name, uint16_t reply_port) {
  const std::string host = client.peer().host();
  client.reply_port = reply_port;
  client.peer().set_reply_port(reply_port);
  if (client.performer->name == name) return false;
  if (const PerformerPtr earlier = find_performer(host, name)) {
    for (const auto& [peer, other] : clients_) {
      if (other->performer != earlier) continue;
      // The old client keeps the name but not the claims, so a repeated hello of its own changes nothing.
      other->performer = std::make_shared<Performer>(*earlier);
      // With one reply port for both, every frame would arrive twice.
      if (reply_port != 0 && other->reply_port == reply_port) publisher_.unsubscribe_all(*other);
    }
    claims_.transfer(*client.performer, earlier);
    client.performer = earlier;
    earlier->expires_seconds = HUGE_VAL;
  }
  std::erase_if(performers_, [&](const auto& item) {
    return item.second.expired() || item.second.lock() == client.performer;
  });
  client.performer->name = name;
  if (!name.empty()) performers_[{host, name}] = client.performer;
  return true;
}

void ClientRegistry::remove(const Peer& peer) {
  const auto found = clients_.find(&peer);
  if (found == clients_.end()) return;
  Client& client = *found->second;
  spdlog::debug("{} has left", client.label());
  publisher_.unsubscribe_all(client);
  const double last_seen_seconds =
      peer.kind() == Peer::Kind::kDatagram ? client.last_packet_seconds : context_.clock.seconds();
  client.performer->expires_seconds = last_seen_seconds + lease_seconds_;
  if (client.performer->name.empty()) claims_.release_all(*client.performer);
  client.removed = true;
  clients_.erase(found);
}

void ClientRegistry::sign_off(Client& client) {
  publisher_.unsubscribe_all(client);
  claims_.release_all(*client.performer);
  client.performer = std::make_shared<Performer>(Performer{"", client.peer().host()});
  client.leaving = true;
}

bool ClientRegistry::poll() {
  const double now = context_.clock.seconds();
  claims_.release_expired(now);
  bool syncs_waiting = false;
  std::vector<ClientPtr> expired;
  for (const auto& [peer, client] : clients_) {
    client->answer_finished_syncs();
    syncs_waiting = syncs_waiting || client->waiting_syncs() > 0;
    const bool leased = peer->kind() == Peer::Kind::kDatagram && !client->permanent;
    const bool left = client->leaving && client->waiting_syncs() == 0 && client->scheduled_steps == 0;
    if (leased && (left || now > client->last_packet_seconds + lease_seconds_)) expired.push_back(client);
  }
  for (const ClientPtr& client : expired) {
    if (!client->leaving) client->send(osc::Writer(replies::kExpired).bytes());
    sign_off(*client);
    // Keep it while it has bundles waiting. Otherwise it could come back as a new client, and so get round
    // the limit on scheduled messages.
    if (client->scheduled_steps == 0) remove(client->peer());
  }
  return syncs_waiting;
}

size_t ClientRegistry::size() const {
  return std::ranges::count_if(clients_, [](const auto& item) { return !item.second->local(); });
}

void ClientRegistry::for_each(const std::function<void(Client&)>& visit) const {
  for (const auto& [peer, client] : clients_) visit(*client);
}

}  // namespace weft

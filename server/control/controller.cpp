#include "control/controller.h"

#include <algorithm>

#include "control/planning/planner.h"
#include "protocol/error.h"

namespace weft {
namespace {

constexpr double kBusyPollSeconds = 0.001;
constexpr double kIdlePollSeconds = 0.02;
/// With nobody there and nothing scheduled. Waking is most of what an unattended server costs.
constexpr double kAlonePollSeconds = 0.125;

/// What there is of a broken packet's address.
std::string leading_address(osc::ByteView packet) {
  if (packet.empty() || packet[0] != '/') return "/";
  return {packet.begin(), std::find(packet.begin(), packet.end(), 0)};
}

}  // namespace

ClientPtr Controller::admit(const std::shared_ptr<Peer>& peer) {
  ClientPtr client = hub_.clients.greet(peer);
  if (client) return client;
  ++hub_.commons.dropped;
  if (full_house_limit_.take(hub_.commons.now.seconds)) {
    Client(peer, hub_.commons)
        .refuse("/",
                Refusal(Fault::kLimit, "the server has {} clients, which is its limit", limits::kMaxClients));
  }
  return nullptr;
}

void Controller::receive(const std::shared_ptr<Peer>& peer, osc::ByteView packet, Now now) {
  hub_.commons.now = now;
  ++hub_.commons.received;
  if (!admits(*peer) && !hub_.gate.accepts_key(*peer, packet, now.seconds)) {
    ++hub_.commons.refused;
    if (hub_.commons.log_limit.open(now.seconds))
      hub_.commons.warn(fmt::format("turned away {}", peer->address()));
    return hub_.gate.send_denial(*peer, packet);
  }
  const ClientPtr client = admit(peer);
  if (!client) return;
  std::vector<osc::Moment> moments;
  try {
    moments = osc::decode_packet(packet);
  } catch (const osc::FormatError& error) {
    const std::string address = leading_address(packet);
    if (!is_reply({address, {}})) client->refuse(address, Refusal(Fault::kPacket, "{}", error.what()));
    return;
  }
  execute(client, moments);
}

void Controller::receive(const std::shared_ptr<Peer>& peer, std::vector<osc::Message> messages) {
  const osc::Moment moment{{}, std::move(messages)};
  if (const ClientPtr client = admit(peer)) execute(client, std::span(&moment, 1));
}

bool Controller::connect(const std::shared_ptr<Peer>& peer, Now now) {
  hub_.commons.now = now;
  return admit(peer) != nullptr;
}

std::string Controller::take_monitor_audio(bool wanted) {
  Monitor& monitor = hub_.engine.monitor();
  monitor.enable(wanted);
  std::string bytes;
  for (Monitor::Quantum quantum; monitor.take(quantum);)
    bytes.append(reinterpret_cast<const char*>(quantum.data()), sizeof quantum);
  return bytes;
}

void Controller::refuse_packet(const std::shared_ptr<Peer>& peer, const Refusal& refusal) {
  if (const ClientPtr client = admits(*peer) ? admit(peer) : nullptr) client->refuse("/", refusal);
}

void Controller::execute(const ClientPtr& client, std::span<const osc::Moment> moments) {
  Planner planner(hub_, client);
  for (const osc::Moment& moment : moments) {
    const auto is_mapped = [&](const osc::Message& message) {
      return hub_.mappings.listens_near(message.address);
    };
    if (moment.messages.size() > 1 && std::ranges::any_of(moment.messages, is_mapped))
      planner.expect_controller();
  }
  std::string_view address;
  const auto refuse = [&](const Refusal& refusal) {
    planner.undo();
    client->refuse(planner.blamed().empty() ? address : planner.blamed(), refusal);
  };
  try {
    for (const osc::Moment& moment : moments) {
      if (moment.messages.empty()) continue;
      address = moment.messages[0].address;
      planner.begin(moment.time);
      for (const osc::Message& message : moment.messages) {
        address = message.address;
        planner.plan(message);
      }
    }
    planner.submit();
  } catch (const Refusal& refusal) {
    refuse(refusal);
  } catch (const std::bad_alloc&) {
    refuse(Refusal(Fault::kLimit, "there is not enough memory"));
  }
}

void Controller::add_stream_target(const std::shared_ptr<Peer>& peer, const std::string& pattern, double hz) {
  const ClientPtr client = hub_.clients.greet(peer);
  if (!client) throw Refusal(Fault::kLimit, "there are more than {} stream targets", limits::kMaxClients);
  client->permanent = true;
  hub_.publisher.subscribe(client, make_pattern(pattern), hz);
}

void Controller::announce(std::string_view address, std::string_view notice) {
  hub_.commons.warn(notice);
  hub_.clients.for_each([&](Client& client) { client.tell_notice(address, notice); });
}

void Controller::announce(std::string_view address, const Refusal& error) {
  hub_.commons.warn(error.what());
  hub_.clients.for_each([&](Client& client) { client.tell_error(address, error); });
}

void Controller::start_journal(const std::filesystem::path& path, const std::string& layout) {
  journal_.emplace(path, hub_.engine, layout);
  hub_.pipeline.witness = [this](const Transaction& transaction) { journal_->record(transaction); };
}

void Controller::note_overload_limit(int64_t frame, int grains) {
  if (journal_) journal_->record_ration(frame, grains);
  const bool shedding = grains != GrainPool::kNoOverloadLimit;
  if (std::exchange(shedding_, shedding) == shedding) return;
  announce("/out", shedding ? "the processor cannot keep up, so grains are being shed"
                            : "grains are no longer being shed");
}

std::string Controller::scene_text() const {
  std::vector<Target> targets;
  for (const NodePtr& node : hub_.directory.nodes()) {
    for (const Entry& entry : node->table.entries()) {
      if (node->started) targets.push_back({node, &entry});
    }
  }
  std::string text = Preset::of(targets).toml();
  for (const auto& [name, mapping] : mappings()) text += mapping.toml();
  return text;
}

void Controller::let_overrule_claims(const std::shared_ptr<Peer>& peer) {
  hub_.clients.greet(peer)->performer->overrules_claims = true;
}

void Controller::finish_journal() {
  hub_.pipeline.poll();
  if (const auto failure = journal_ ? journal_->finish() : std::nullopt) announce("/server", *failure);
}

double Controller::poll(Now now) {
  hub_.commons.now = now;
  hub_.pipeline.poll();
  hub_.mappings.poll();
  hub_.site.poll();
  for (const std::string& name : hub_.renewal.poll())
    announce("/" + name,
             Refusal(Fault::kValue, "the sound of {} stopped being finite, so it was muted and reset", name));
  if (const auto failure = journal_ ? journal_->poll(now.seconds) : std::nullopt)
    announce("/server", *failure);
  hub_.ledger.give_advice();
  hub_.products.poll();
  const double until_streams = hub_.publisher.poll();
  const bool syncing = hub_.clients.poll();
  hub_.directory.sweep();
  const bool busy = syncing || hub_.site.busy() || hub_.pipeline.busy() || hub_.products.busy() > 0;
  const double until_tick =
      static_cast<double>(next_tick_frame() - hub_.engine.frame()) / hub_.engine.sample_rate();
  const bool alone =
      hub_.clients.size() == 0 && hub_.pipeline.scheduled() == 0 && !hub_.engine.monitor().enabled();
  return std::clamp(busy ? 0 : std::min(until_streams, until_tick), kBusyPollSeconds,
                    alone ? kAlonePollSeconds : kIdlePollSeconds);
}

void Controller::settle() {
  do {
    hub_.engine.apply_posted();
    hub_.pipeline.loader().wait();
    hub_.products.worker().wait();
    poll(hub_.commons.now);
  } while (hub_.pipeline.settling() || hub_.products.busy() > 0);
}

std::vector<Target> Controller::streams(const osc::Pattern& pattern) const {
  std::vector<Target> targets = hub_.directory.match(pattern, hub_.pipeline.seconds_of({}));
  std::erase_if(targets, [](const Target& target) { return target.entry->kind != Entry::Kind::kStream; });
  return targets;
}

}  // namespace weft

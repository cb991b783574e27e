#include "control/controller.h"

#include <algorithm>

#include "base/assert.h"
#include "control/commands/commands.h"
#include "control/oscquery/oscquery.h"
#include "protocol/error.h"

namespace weft {
namespace {

constexpr double kBusyPollSeconds = 0.001;
constexpr double kIdlePollSeconds = 0.02;
/// With no client and nothing scheduled. Waking up is most of what an unattended server costs.
constexpr double kUnattendedPollSeconds = 0.125;

/// As much of a malformed packet's address as can be read.
std::string leading_address(osc::ByteView packet) {
  if (packet.empty() || packet[0] != '/') return "/";
  return {packet.begin(), std::find(packet.begin(), packet.end(), 0)};
}

}  // namespace

Controller::Controller(Engine& engine, AudioHost& audio, const ControlOptions& options, Now now)
    : engine_(engine),
      threads_(options.threads),
      clock_(now),
      media_(options.media_folders, engine.sample_rate()),
      tree_(engine, media_, options.seed),
      access_(options.access),
      clients_(publisher_, claims_, client_context_, options.lease_seconds),
      derived_assets_(engine.sample_rate(), options.threads, clock_,
                      [this](TransactionPtr install) { scheduler_.submit(std::move(install)); }),
      mirror_(tree_, publisher_, derived_assets_, counters_, log_,
              [this](const Node& node, bool added) {
                const std::vector<std::string> paths =
                    added ? query_paths(node) : std::vector{"/" + node.name};
                clients_.for_each([&](Client& client) { client.peer().notify_path_change(paths, added); });
              }),
      files_(media_, options.media_folders, options.state_folder),
      mappings_(engine, tree_, streams_, commands_, planning_, client_context_, options.tuio_timeout_seconds),
      http_(engine, tree_, commands_, streams_, media_, options.state_folder, clock_) {
  planning_.set_interceptor(mappings_);
  add_commands(audio, options.http_port);
}

void Controller::add_commands(AudioHost& audio, int http_port) {
  commands_.add(client_commands(clients_, log_));
  commands_.add(claim_commands(claims_, tree_, commands_, engine_, scheduler_));
  commands_.add(query_commands(publisher_, tree_, commands_));
  commands_.add(status_commands({engine_, audio, tree_, clients_, scheduler_, file_worker_, derived_assets_,
                                 counters_, clock_, http_port}));
  commands_.add(instrument_commands(tree_, scheduler_));
  commands_.add(recording_commands(audio, claims_, files_));
  commands_.add(mapping_commands(mappings_, mapping_checks_, planning_, files_, clock_));
  commands_.add(preset_commands(presets_, tree_, media_, files_));
}

ClientPtr Controller::register_client(const std::shared_ptr<Peer>& peer) {
  if (ClientPtr client = clients_.find_or_add(peer)) return client;
  ++counters_.dropped;
  if (too_many_clients_limit_.take(clock_.seconds())) {
    Client(peer, client_context_)
        .refuse("/",
                Refusal(Fault::kLimit, "the server has {} clients, which is its limit", limits::kMaxClients));
  }
  return nullptr;
}

void Controller::receive(const std::shared_ptr<Peer>& peer, osc::ByteView packet, Now now) {
  clock_.set(now);
  ++counters_.received;
  if (!admits(*peer) && !access_.accepts_key(*peer, packet, now.seconds)) {
    ++counters_.refused;
    if (log_.has_room()) log_.warn(fmt::format("turned away {}", peer->address()));
    return access_.send_denial(*peer, packet);
  }
  const ClientPtr client = register_client(peer);
  if (!client) return;
  std::vector<osc::TimedMessages> groups;
  try {
    groups = osc::decode_packet(packet);
  } catch (const osc::FormatError& error) {
    const std::string address = leading_address(packet);
    if (!commands_.is_reply({address, {}}))
      client->refuse(address, Refusal(Fault::kPacket, "{}", error.what()));
    return;
  }
  Planner(planning_, client).execute(groups);
}

void Controller::receive(const std::shared_ptr<Peer>& peer, std::vector<osc::Message> messages) {
  const osc::TimedMessages group{{}, std::move(messages)};
  if (const ClientPtr client = register_client(peer)) Planner(planning_, client).execute({&group, 1});
}

void Controller::refuse_packet(const std::shared_ptr<Peer>& peer, const Refusal& refusal) {
  if (const ClientPtr client = admits(*peer) ? register_client(peer) : nullptr) client->refuse("/", refusal);
}

bool Controller::connect(const std::shared_ptr<Peer>& peer, Now now) {
  clock_.set(now);
  return register_client(peer) != nullptr;
}

std::string Controller::take_monitor_audio(bool wanted) {
  Monitor& monitor = engine_.monitor();
  monitor.enable(wanted);
  std::string bytes;
  for (Monitor::Quantum quantum; monitor.take(quantum);)
    bytes.append(reinterpret_cast<const char*>(quantum.data()), sizeof quantum);
  return bytes;
}

double Controller::poll(Now now) {
  clock_.set(now);
  scheduler_.poll();
  mappings_.poll();
  http_.poll();
  for (const std::string& name : fault_recovery_.poll(now.seconds)) {
    announce("/" + name,
             Refusal(Fault::kValue, "the sound of {} stopped being finite, so it was muted and reset", name));
  }
  if (const auto failure = journal_ ? journal_->poll(now.seconds) : std::nullopt)
    announce("/server", *failure);
  mirror_.send_warnings();
  derived_assets_.poll();
  const double until_publishing = publisher_.poll();
  const bool syncs_waiting = clients_.poll();
  tree_.release_unused();
  return seconds_until_next_poll(syncs_waiting, until_publishing);
}

double Controller::seconds_until_next_poll(bool syncs_waiting, double until_publishing) const {
  if (syncs_waiting || http_.busy() || scheduler_.busy() || derived_assets_.pending_jobs() > 0)
    return kBusyPollSeconds;
  const double until_tick = static_cast<double>(next_tick_frame() - engine_.frame()) / engine_.sample_rate();
  const bool unattended =
      clients_.size() == 0 && scheduler_.scheduled_count() == 0 && !engine_.monitor().enabled();
  return std::clamp(std::min(until_publishing, until_tick), kBusyPollSeconds,
                    unattended ? kUnattendedPollSeconds : kIdlePollSeconds);
}

void Controller::note_overload_limit(int64_t frame, int grains) {
  if (journal_) journal_->record_overload_limit(frame, grains);
  const bool shedding = grains != GrainPool::kNoOverloadLimit;
  if (std::exchange(shedding_grains_, shedding) == shedding) return;
  announce("/out", shedding ? "the processor cannot keep up, so grains are being shed"
                            : "grains are no longer being shed");
}

void Controller::announce(std::string_view address, std::string_view notice) {
  log_.warn(notice);
  clients_.for_each([&](Client& client) {
    if (!client.logs_notices) client.send_notice(address, notice);
  });
}

void Controller::announce(std::string_view address, const Refusal& error) {
  log_.warn(error.what());
  clients_.for_each([&](Client& client) { client.send_error(address, error); });
}

void Controller::settle() {
  do {
    engine_.apply_posted();
    file_worker_.wait();
    derived_assets_.wait();
    poll(clock_.now());
  } while (scheduler_.has_immediate_work() || derived_assets_.pending_jobs() > 0);
}

void Controller::start_journal(const std::filesystem::path& path, const std::string& layout) {
  journal_.emplace(path, engine_, layout);
  scheduler_.on_returned = [this](const Transaction& transaction) { journal_->record(transaction); };
}

void Controller::finish_journal() {
  scheduler_.poll();
  if (const auto failure = journal_ ? journal_->finish() : std::nullopt) announce("/server", *failure);
}

Client& Controller::local_client(const std::shared_ptr<Peer>& peer) {
  WEFT_ASSERT(peer->kind() == Peer::Kind::kLocal);  // so there is always room for it
  return *clients_.find_or_add(peer);
}

void Controller::add_stream_target(const std::shared_ptr<Peer>& peer, const StreamTarget& target) {
  const ClientPtr client = clients_.find_or_add(peer);
  if (!client) throw Refusal(Fault::kLimit, "there are more than {} stream targets", limits::kMaxClients);
  client->permanent = true;
  publisher_.subscribe(client, make_pattern(target.pattern), {target.hz, target.form});
}

std::string Controller::scene_text() const {
  std::vector<Target> targets;
  for (const NodePtr& node : tree_.nodes()) {
    for (const Entry& entry : node->table.entries()) {
      if (node->started) targets.push_back({node, &entry});
    }
  }
  std::string text = Preset::capture(targets).toml();
  for (const auto& [name, mapping] : mappings()) text += mapping.definition().toml();
  return text;
}

std::vector<Target> Controller::streams(const osc::Pattern& pattern) const {
  std::vector<Target> targets = tree_.match(pattern, clock_.schedule_seconds());
  std::erase_if(targets, [](const Target& target) { return target.entry->kind != Entry::Kind::kStream; });
  return targets;
}

}  // namespace weft

#include "control/clients/client.h"

#include <utility>

#include "base/text.h"

namespace weft {
namespace {

// Together these keep an `/error` or a `/notice` within one datagram.
constexpr size_t kMaxQuotedAddressBytes = 256;
constexpr size_t kMaxErrorTextBytes = 1000;

constexpr size_t kMaxWarnedTopics = 512;

}  // namespace

Client::Client(std::shared_ptr<Peer> peer, const ClientContext& context)
    : performer(std::make_shared<Performer>(Performer{"", peer->host()})),
      first_packet_seconds(context.clock.seconds()),
      last_packet_seconds(context.clock.seconds()),
      peer_(std::move(peer)),
      context_(context) {}

ClientPtr make_internal_client(const ClientContext& context) {
  return std::make_shared<Client>(std::make_shared<InternalPeer>(), context);
}

std::string Client::label() const {
  const std::string& name = performer->name;
  return name.empty() ? peer_->address() : fmt::format("'{}' ({})", name, peer_->address());
}

void Client::send(osc::ByteView packet) {
  if (!peer_->send(packet)) ++context_.counters.dropped;
}

void Client::refuse(std::string_view address, const Refusal& refusal) {
  ++context_.counters.refused;
  if (!send_error(address, refusal) || local()) return;
  context_.log.warn(fmt::format("refused {} from {}: {}", printable(address, kMaxQuotedAddressBytes), label(),
                                refusal.what()));
}

bool Client::send_error(std::string_view address, const Refusal& error) {
  if (!local() && !error_limit_.take(context_.clock.seconds())) return false;
  osc::Writer reply(replies::kError);
  reply.text(printable(address, kMaxQuotedAddressBytes)).text(fault_name(error.fault()));
  send(reply.text(printable(error.what(), kMaxErrorTextBytes)));
  return true;
}

void Client::send_notice(std::string_view address, std::string_view text) {
  if (!logs_notices && !notice_limit_.take(context_.clock.seconds())) return;
  osc::Writer notice(replies::kNotice);
  send(notice.text(printable(address, kMaxQuotedAddressBytes)).text(printable(text, kMaxErrorTextBytes)));
}

void Client::notify(std::string_view address, std::string_view text) {
  if (!logs_notices) context_.log.warn(fmt::format("{} from {}: {}", address, label(), text));
  send_notice(address, text);
}

void Client::notify_once(std::string_view address, const Warning& warning) {
  if (logs_notices) return notify(address, warning.text);
  if (!notice_limit_.has_room(context_.clock.seconds())) return;  // it can be said another time
  if (warned_topics_.size() == kMaxWarnedTopics) warned_topics_.clear();
  const std::string topic =
      fmt::format("{:.{}} {:.{}}", address, kMaxQuotedAddressBytes, warning.topic, kMaxErrorTextBytes);
  if (warned_topics_.insert(topic).second) notify(address, warning.text);
}

void Client::send_late(double seconds) {
  ++context_.counters.late;
  if (notice_limit_.take(context_.clock.seconds()))
    send(osc::Writer(replies::kLate).real(static_cast<float>(seconds * 1000)));
}

void Client::add_sync(osc::ByteView reply) {
  syncs_.push_back({sync_token_, {reply.begin(), reply.end()}});
  sync_token_ = std::make_shared<char>();
}

void Client::answer_finished_syncs() {
  for (; !syncs_.empty() && syncs_.front().earlier_work.expired(); syncs_.pop_front())
    send(syncs_.front().reply);
}

}  // namespace weft

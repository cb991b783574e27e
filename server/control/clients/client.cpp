#include "control/clients/client.h"

#include <utility>

#include <spdlog/spdlog.h>

#include "base/text.h"

namespace weft {
namespace {

// Together these keep an `/error` within one datagram.
constexpr size_t kMaxQuotedAddressBytes = 256;
constexpr size_t kMaxTextBytes = 1000;

}  // namespace

void Commons::warn(std::string_view text) {
  if (!log_limit.take(now.seconds)) return;
  spdlog::warn("{}{}", printable(text, kMaxQuotedAddressBytes + kMaxTextBytes),
               log_limit.open(now.seconds) ? "" : " (further warnings may be left out)");
}

Client::Client(std::shared_ptr<Peer> peer, Commons& commons)
    : performer(std::make_shared<Performer>(Performer{"", peer->host()})),
      first_heard_seconds(commons.now.seconds),
      last_heard_seconds(commons.now.seconds),
      peer_(std::move(peer)),
      commons_(commons) {}

std::string Client::label() const {
  const std::string& name = performer->name;
  return name.empty() ? peer_->address() : fmt::format("'{}' ({})", name, peer_->address());
}

void Client::send(osc::ByteView packet) {
  if (!peer_->send(packet)) ++commons_.dropped;
}

void Client::refuse(std::string_view address, const Refusal& refusal) {
  ++commons_.refused;
  if (!tell_error(address, refusal) || local()) return;
  commons_.warn(fmt::format("refused {} from {}: {}", printable(address, kMaxQuotedAddressBytes), label(),
                            refusal.what()));
}

bool Client::tell_error(std::string_view address, const Refusal& error) {
  if (!local() && !error_limit_.take(commons_.now.seconds)) return false;
  osc::Writer reply("/error");
  reply.text(printable(address, kMaxQuotedAddressBytes)).text(fault_name(error.fault()));
  send(reply.text(printable(error.what(), kMaxTextBytes)));
  return true;
}

void Client::tell_late(double seconds) {
  ++commons_.late;
  if (remark_limit_.take(commons_.now.seconds))
    send(osc::Writer("/late").real(static_cast<float>(seconds * 1000)));
}

void Client::tell_notice(std::string_view address, std::string_view text) {
  if (remark_limit_.take(commons_.now.seconds)) send(osc::Writer("/notice").text(address).text(text));
}

void Client::sync(osc::ByteView reply) {
  syncs_.push_back({ticket_, {reply.begin(), reply.end()}});
  ticket_ = std::make_shared<char>();
}

void Client::answer_syncs() {
  for (; !syncs_.empty() && syncs_.front().earlier_work.expired(); syncs_.pop_front())
    send(syncs_.front().reply);
}

PendingDone::~PendingDone() {
  if (!refused_) client_->send(osc::Writer("/done").text(address_));
}

void PendingDone::report_progress(float share) {
  client_->send(osc::Writer("/progress").text(address_).real(share));
}

void PendingDone::refuse(const Refusal& refusal) {
  if (!std::exchange(refused_, true)) client_->refuse(address_, refusal);
}

}  // namespace weft

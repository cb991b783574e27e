#include "control/admission/access_control.h"

#include <arpa/inet.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/refusal.h"
#include "base/text.h"
#include "control/common/arguments.h"
#include "protocol/error.h"
#include "protocol/packet.h"

namespace weft {
namespace {

constexpr size_t kMaxTrackedHosts = 4096;

std::optional<std::array<uint8_t, 16>> parse_host(const std::string& host) {
  std::array<uint8_t, 16> address = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
  const std::string bare = host.substr(0, host.find('%'));  // a link-local address names its interface
  if (inet_pton(AF_INET, bare.c_str(), &address[12]) == 1 ||
      inet_pton(AF_INET6, bare.c_str(), address.data()) == 1)
    return address;
  return std::nullopt;
}

/// So that the time of a reply does not show how much of a key was right.
bool equal_in_constant_time(std::string_view given, std::string_view key) {
  size_t difference = given.size() ^ key.size();
  for (size_t i = 0; i < given.size(); ++i)
    difference |= static_cast<uint8_t>(given[i] ^ key[i % key.size()]);
  return difference == 0;
}

struct Hello {
  std::optional<std::string> key;
  uint16_t reply_port = 0;
};

/// What the packet's first message says, if that is a hello.
Hello read_hello(osc::ByteView packet) try {
  const std::vector<osc::TimedMessages> groups = osc::decode_packet(packet);
  if (groups.empty() || groups[0].messages[0].address != "/server/hello") return {};
  const std::vector<osc::Argument>& arguments = groups[0].messages[0].arguments;
  Hello hello;
  if (const auto* key = arguments.size() == 3 ? std::get_if<std::string>(&arguments[2]) : nullptr)
    hello.key = *key;
  const double port = arguments.size() >= 2 ? numeric_value(arguments[1]).value_or(0) : 0;
  if (port >= 1 && port <= UINT16_MAX) hello.reply_port = static_cast<uint16_t>(std::lround(port));
  return hello;
} catch (const osc::FormatError&) {
  return {};
}

}  // namespace

Subnet::Subnet(const std::string& text) {
  const size_t slash = text.find('/');
  const auto address = parse_host(text.substr(0, slash));
  const int max_bits = text.find(':') == std::string::npos ? 32 : 128;
  const double bits =
      slash == std::string::npos ? max_bits : parse_number(text.substr(slash + 1)).value_or(-1);
  if (!address || !(bits >= 0 && bits <= max_bits) || bits != std::floor(bits)) {
    throw Refusal(Fault::kValue, "'{}' is neither an address nor a range such as 192.168.1.0/24", text);
  }
  address_ = *address;
  bits_ = static_cast<int>(bits) + 128 - max_bits;
}

bool Subnet::contains(const std::string& host) const {
  const auto address = parse_host(host);
  for (int bit = 0; address && bit < bits_; ++bit) {
    if ((((*address)[bit / 8] ^ address_[bit / 8]) & (0x80 >> bit % 8)) != 0) return false;
  }
  return address.has_value();
}

bool AccessControl::admits_without_key(const std::string& host) const {
  if (!access_.guarded()) return true;
  return std::any_of(access_.allowed.begin(), access_.allowed.end(),
                     [&](const Subnet& subnet) { return subnet.contains(host); });
}

bool AccessControl::accepts_key(const Peer& peer, osc::ByteView packet, double now_seconds) {
  const std::optional<std::string> key = access_.key.empty() ? std::nullopt : read_hello(packet).key;
  return key && accepts_key(peer.host(), *key, now_seconds);
}

bool AccessControl::accepts_key(const std::string& host, std::string_view key, double now_seconds) {
  const auto failures = failed_keys_.find(host);
  if (!has_key() || key.empty() ||
      (failures != failed_keys_.end() && !failures->second.has_room(now_seconds)))
    return false;
  if (equal_in_constant_time(key, access_.key)) return true;
  if (failed_keys_.size() == kMaxTrackedHosts) failed_keys_.erase(failed_keys_.begin());
  failed_keys_.try_emplace(host, 20, 2).first->second.take(now_seconds);
  return false;
}

void AccessControl::send_denial(Peer& peer, osc::ByteView packet) {
  const std::string_view bytes(reinterpret_cast<const char*>(packet.data()), packet.size());
  if (bytes.starts_with("/error")) return;
  if (peer.kind() == Peer::Kind::kConnection) {
    // Our SLIP frame may be a byte longer than the client's.
    if (const osc::Bytes denial = denial_within(std::max<size_t>(packet.size(), 1) - 1); !denial.empty())
      peer.send(denial);
    return;
  }
  if (const uint16_t port = read_hello(packet).reply_port) {
    if (named_ports_.size() == kMaxTrackedHosts) named_ports_.erase(named_ports_.begin());
    named_ports_[peer.address()].port = port;
  }
  const auto named = named_ports_.find(peer.address());
  size_t allowance_bytes = packet.size();
  if (named != named_ports_.end()) {
    // A hello may be shorter than any denial, so what it does not use is kept for the next packet.
    allowance_bytes += std::exchange(named->second.unused_bytes, 0);
    osc::Bytes denial = denial_within(allowance_bytes / 2);
    if (denial.empty()) denial = denial_within(allowance_bytes);
    if (denial.empty()) {
      named->second.unused_bytes = allowance_bytes;
      return;
    }
    peer.set_reply_port(named->second.port);
    peer.send(denial);
    peer.set_reply_port(0);
    allowance_bytes -= denial.size();
    if (peer.address().ends_with(fmt::format(":{}", named->second.port)))
      return;  // it sends from that port too
  }
  if (const osc::Bytes denial = denial_within(allowance_bytes); !denial.empty()) peer.send(denial);
}

osc::Bytes AccessControl::denial_within(size_t max_bytes) const {
  const char* reason = has_key() ? "say hello with the right key" : "this host is not allowed";
  for (const char* text : {reason, has_key() ? "key" : "host", ""}) {
    osc::Bytes denial = write_message(
        "/error", std::array<osc::Argument, 3>{"/", std::string(fault_name(Fault::kDenied)), text});
    if (denial.size() <= max_bytes) return denial;
  }
  return {};
}

}  // namespace weft

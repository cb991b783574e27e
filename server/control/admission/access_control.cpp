#include "control/admission/access_control.h"

#include <arpa/inet.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/refusal.h"
#include "base/text.h"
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

std::optional<std::string> key_of_hello(osc::ByteView packet) {
  try {
    const std::vector<osc::TimedMessages> groups = osc::decode_packet(packet);
    if (groups.empty()) return std::nullopt;
    const osc::Message& first = groups[0].messages[0];
    const auto* key = first.arguments.size() == 3 ? std::get_if<std::string>(&first.arguments[2]) : nullptr;
    return first.address == "/server/hello" && key != nullptr ? std::optional(*key) : std::nullopt;
  } catch (const osc::FormatError&) {
    return std::nullopt;
  }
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
  const std::optional<std::string> key = access_.key.empty() ? std::nullopt : key_of_hello(packet);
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

void AccessControl::send_denial(Peer& peer, osc::ByteView packet) const {
  const std::string_view bytes(reinterpret_cast<const char*>(packet.data()), packet.size());
  if (bytes.starts_with("/error")) return;
  const size_t framing =
      peer.kind() == Peer::Kind::kConnection ? 1 : 0;  // our SLIP frame may be a byte longer
  const char* reason = access_.key.empty() ? "this host is not allowed" : "say hello with the right key";
  for (const char* text : {reason, access_.key.empty() ? "host" : "key", ""}) {
    osc::Writer reply("/error");
    const osc::ByteView error = reply.text("/").text(fault_name(Fault::kDenied)).text(text).bytes();
    if (error.size() + framing > packet.size()) continue;
    peer.send(error);
    return;
  }
}

}  // namespace weft

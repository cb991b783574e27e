#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <cstdint>
#include <span>

// A UDP socket that listens on every address must answer from the one that it was asked at, or a client
// that checks the source drops the answer. POSIX has no way to do that, but Linux and macOS share this one.
// Thread-safe: yes. Real-time safe: no.
namespace weft::platform {

/// One of this machine's addresses, in the family of the socket that received at it.
struct LocalAddress {
  sa_family_t family = AF_UNSPEC;   ///< AF_UNSPEC if it is not known
  std::array<uint8_t, 16> bytes{};  ///< the first 4 for IPv4
  unsigned interface = 0;           ///< for a link-local IPv6 address
};

/// Room for what the system says about a datagram.
struct alignas(cmsghdr) ControlBuffer {
  std::array<uint8_t, 64> bytes;
};

/// Has the system say at which address each datagram arrives at `socket`.
void report_local_addresses(int socket, bool ipv6);
/// From the header that recvmsg has filled.
LocalAddress local_address_in(msghdr& header);

/// Sends a datagram from `source`, or if that is unknown or cannot be used, from the address that the system
/// chooses. Returns errno, or 0.
int send_from(int socket, const LocalAddress& source, const sockaddr* to, socklen_t to_bytes,
              std::span<const uint8_t> payload);

}  // namespace weft::platform

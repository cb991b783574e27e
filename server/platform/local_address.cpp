#ifdef __APPLE__
#define __APPLE_USE_RFC_3542  // NOLINT(clang-diagnostic-reserved-*): it brings IPV6_RECVPKTINFO
#endif

#include "platform/local_address.h"

#include <cerrno>
#include <cstring>

namespace weft::platform {
namespace {

template <typename Info>
void attach(msghdr& header, ControlBuffer& buffer, int level, int type, const Info& info) {
  header.msg_control = buffer.bytes.data();
  header.msg_controllen = CMSG_SPACE(sizeof info);
  cmsghdr* item = CMSG_FIRSTHDR(&header);
  item->cmsg_level = level;
  item->cmsg_type = type;
  item->cmsg_len = CMSG_LEN(sizeof info);
  std::memcpy(CMSG_DATA(item), &info, sizeof info);
}

}  // namespace

void report_local_addresses(int socket, bool ipv6) {
  const int on = 1;
  setsockopt(socket, ipv6 ? IPPROTO_IPV6 : IPPROTO_IP, ipv6 ? IPV6_RECVPKTINFO : IP_PKTINFO, &on, sizeof on);
}

LocalAddress local_address_in(msghdr& header) {
  LocalAddress local;
  for (cmsghdr* item = CMSG_FIRSTHDR(&header); item != nullptr; item = CMSG_NXTHDR(&header, item)) {
    if (item->cmsg_level == IPPROTO_IP && item->cmsg_type == IP_PKTINFO) {
      in_pktinfo info{};
      std::memcpy(&info, CMSG_DATA(item), sizeof info);
      // The first is an address of ours even for a broadcast, but only Linux gives it.
      const in_addr address = info.ipi_spec_dst.s_addr != 0 ? info.ipi_spec_dst : info.ipi_addr;
      local.family = AF_INET;
      std::memcpy(local.bytes.data(), &address, sizeof address);
    } else if (item->cmsg_level == IPPROTO_IPV6 && item->cmsg_type == IPV6_PKTINFO) {
      in6_pktinfo info{};
      std::memcpy(&info, CMSG_DATA(item), sizeof info);
      local.family = AF_INET6;
      std::memcpy(local.bytes.data(), &info.ipi6_addr, sizeof info.ipi6_addr);
      local.interface = IN6_IS_ADDR_LINKLOCAL(&info.ipi6_addr) ? info.ipi6_ifindex : 0;
    }
  }
  return local;
}

int send_from(int socket, const LocalAddress& source, const sockaddr* to, socklen_t to_bytes,
              std::span<const uint8_t> payload) {
  iovec part{const_cast<uint8_t*>(payload.data()), payload.size()};
  msghdr header{const_cast<sockaddr*>(to), to_bytes, &part, 1};
  ControlBuffer buffer{};
  if (source.family == AF_INET) {
    in_pktinfo info{};
    std::memcpy(&info.ipi_spec_dst, source.bytes.data(), sizeof info.ipi_spec_dst);
    attach(header, buffer, IPPROTO_IP, IP_PKTINFO, info);
  } else if (source.family == AF_INET6) {
    in6_pktinfo info{};
    std::memcpy(&info.ipi6_addr, source.bytes.data(), sizeof info.ipi6_addr);
    info.ipi6_ifindex = source.interface;
    attach(header, buffer, IPPROTO_IPV6, IPV6_PKTINFO, info);
  }
  if (sendmsg(socket, &header, 0) >= 0) return 0;
  const int error = errno;
  // `source` may have been a broadcast address, or have gone since.
  const bool source_may_be_at_fault = source.family != AF_UNSPEC && error != EAGAIN && error != ENOBUFS;
  return source_may_be_at_fault ? send_from(socket, {}, to, to_bytes, payload) : error;
}

}  // namespace weft::platform

#include "platform/udp_socket.h"

#include <linux/sock_diag.h>

#include "base/assert.h"

namespace weft::platform {

std::span<const DatagramReader::Datagram> DatagramReader::read(int socket, size_t max_count) {
  WEFT_ASSERT(max_count >= 1 && max_count <= kMaxBatch);
  std::array<iovec, kMaxBatch> payloads{};
  std::array<mmsghdr, kMaxBatch> headers{};
  for (size_t i = 0; i < max_count; ++i) {
    payloads[i] = {(*buffers_)[i].data(), kMaxDatagramBytes};
    headers[i].msg_hdr = {&datagrams_[i].sender, sizeof(sockaddr_storage), &payloads[i], 1,
                          &controls_[i],         sizeof controls_[i]};
  }
  const int count = recvmmsg(socket, headers.data(), static_cast<unsigned>(max_count), MSG_DONTWAIT, nullptr);
  if (count <= 0) return {};
  for (int i = 0; i < count; ++i) {
    datagrams_[i].sender_bytes = headers[i].msg_hdr.msg_namelen;
    datagrams_[i].local = local_address_in(headers[i].msg_hdr);
    datagrams_[i].payload = std::span((*buffers_)[i]).first(headers[i].msg_len);
  }
  return std::span(datagrams_).first(count);
}

std::optional<uint32_t> receive_overflows(int socket) {
  std::array<uint32_t, SK_MEMINFO_VARS> counters{};
  socklen_t size = sizeof counters;
  if (getsockopt(socket, SOL_SOCKET, SO_MEMINFO, counters.data(), &size) != 0) return std::nullopt;
  return counters[SK_MEMINFO_DROPS];
}

void allow_port_sharing(int socket, bool allowed) {
  const int value = allowed ? 1 : 0;
  setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &value, sizeof value);
}

// Linux cuts a size that is too large down to net.core.rmem_max or wmem_max.
void enlarge_receive_buffer(int socket, int bytes) {
  setsockopt(socket, SOL_SOCKET, SO_RCVBUF, &bytes, sizeof bytes);
}

void enlarge_send_buffer(int socket, int bytes) {
  setsockopt(socket, SOL_SOCKET, SO_SNDBUF, &bytes, sizeof bytes);
}

}  // namespace weft::platform

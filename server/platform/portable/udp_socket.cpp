#include "platform/udp_socket.h"

#include "base/assert.h"

namespace weft::platform {
namespace {

/// BSD systems refuse a size above their limit instead of reducing it, so smaller ones are tried. On macOS
/// the send buffer also limits the size of a datagram, to 9 kB by default.
void enlarge_buffer(int socket, int option, int bytes) {
  constexpr int kSmallestBytes = DatagramReader::kMaxDatagramBytes;
  while (setsockopt(socket, SOL_SOCKET, option, &bytes, sizeof bytes) != 0 && bytes > kSmallestBytes)
    bytes /= 2;
}

}  // namespace

std::span<const DatagramReader::Datagram> DatagramReader::read(int socket, size_t max_count) {
  WEFT_ASSERT(max_count >= 1 && max_count <= kMaxBatch);
  size_t count = 0;
  for (; count < max_count; ++count) {
    Datagram& datagram = datagrams_[count];
    const std::span buffer((*buffers_)[count]);
    iovec payload{buffer.data(), buffer.size()};
    msghdr header{&datagram.sender,  sizeof datagram.sender, &payload, 1,
                  &controls_[count], sizeof controls_[count]};
    const ssize_t size = recvmsg(socket, &header, 0);
    if (size < 0) break;
    datagram.sender_bytes = header.msg_namelen;
    datagram.local = local_address_in(header);
    datagram.payload = buffer.first(static_cast<size_t>(size));
  }
  return std::span(datagrams_).first(count);
}

std::optional<uint32_t> receive_overflows(int /*socket*/) { return std::nullopt; }

void allow_port_sharing(int socket, bool allowed) {
  const int value = allowed ? 1 : 0;
  setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &value, sizeof value);
#ifdef SO_REUSEPORT
  setsockopt(socket, SOL_SOCKET, SO_REUSEPORT, &value, sizeof value);  // BSD systems need this one
#endif
}

void enlarge_receive_buffer(int socket, int bytes) { enlarge_buffer(socket, SO_RCVBUF, bytes); }

void enlarge_send_buffer(int socket, int bytes) { enlarge_buffer(socket, SO_SNDBUF, bytes); }

}  // namespace weft::platform

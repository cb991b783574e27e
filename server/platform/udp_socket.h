#pragma once

#include <sys/socket.h>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "platform/local_address.h"

namespace weft::platform {

/// Reads datagrams in batches, with as few system calls as the system allows.
/// Thread-safe: no. Real-time safe: no.
class DatagramReader {
 public:
  static constexpr size_t kMaxBatch = 32;
  static constexpr size_t kMaxDatagramBytes = 65536;

  struct Datagram {
    sockaddr_storage sender;
    socklen_t sender_bytes;
    LocalAddress local;  ///< known only after `report_local_addresses`
    std::span<const uint8_t> payload;
  };

  /// Returns up to `max_count` of the datagrams that wait in `socket`, which must be non-blocking. They
  /// stay valid until the next call.
  std::span<const Datagram> read(int socket, size_t max_count);

 private:
  using Buffers = std::array<std::array<uint8_t, kMaxDatagramBytes>, kMaxBatch>;

  /// Left uninitialised, so that only the pages that datagrams touch take memory.
  std::unique_ptr<Buffers> buffers_{new Buffers};
  std::array<Datagram, kMaxBatch> datagrams_{};
  std::array<ControlBuffer, kMaxBatch> controls_{};
};

/// How many datagrams the kernel has dropped so far because the receive buffer of `socket` was full. The
/// count wraps around. Empty if the system does not tell.
/// Thread-safe: yes. Real-time safe: no.
std::optional<uint32_t> receive_overflows(int socket);

/// A UDP socket can be bound to the port of another while both allow it. If it is then connected, it receives
/// all that its peer sends.
/// Thread-safe: yes. Real-time safe: no.
void allow_port_sharing(int socket, bool allowed);

/// These enlarge a buffer of `socket` to `bytes`, or as far as the system allows.
/// Thread-safe: yes. Real-time safe: no.
void enlarge_receive_buffer(int socket, int bytes);
void enlarge_send_buffer(int socket, int bytes);

}  // namespace weft::platform

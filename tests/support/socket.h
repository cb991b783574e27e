#pragma once

#include <optional>
#include <string>

#include "protocol/framing.h"
#include "support/packets.h"

namespace weft::test {

/// On a busy machine, the server may tell any client at any time that it sheds grains. Tests pass over that.
inline bool is_about_shedding(std::string_view line) { return line.ends_with(" shed"); }

/// A client on a real loopback socket.
class Socket {
 public:
  enum class Transport { kUdp, kSlip, kLengthPrefix };

  /// With `port` 0 it only listens, on UDP.
  explicit Socket(int port, Transport transport = Transport::kUdp, bool ipv6 = false);
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket();

  [[nodiscard]] int own_port() const;

  void send(const osc::Bytes& packet) const;
  void send(std::string_view line) const { send(message(line)); }
  /// With no framing added.
  void send_raw(osc::ByteView bytes) const;

  /// All that comes before the next message to `address`, and that message. Throws if it never comes.
  Replies until(std::string_view address);
  /// Sends `packet`, and returns what comes until it is in force.
  Replies deliver(const osc::Bytes& packet);
  std::string ask(std::string_view line) { return deliver(message(line)).text(); }
  double status(const std::string& name) { return deliver(message("/server/status")).status(name); }
  /// The next `count` whole frames of a stream that it has subscribed to.
  std::vector<std::vector<float>> frames(std::string_view address, size_t count);
  /// Returns once the server has played for `seconds` more.
  void await_playing(double seconds);

 private:
  void read_more();

  int socket_;
  Transport transport_;
  osc::Deframer deframer_;
  Replies inbox_;
};

}  // namespace weft::test

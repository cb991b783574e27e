#pragma once

#include "net/host_lookup.h"
#include "net/udp.h"

namespace weft {

/// A host that is sent datagrams unasked, such as a scene's stream target. It need not exist yet, or be
/// reachable: its name is looked up until it is found, and again now and then in case its address changes.
/// The log says when sending fails and when it works again.
class StreamDestination : public Peer {
 public:
  StreamDestination(asio::io_context& io, std::string host, uint16_t port);

  [[nodiscard]] Kind kind() const override { return Kind::kDatagram; }
  [[nodiscard]] std::string address() const override { return peer_ ? peer_->address() : label(); }
  [[nodiscard]] std::string host() const override { return peer_ ? peer_->host() : host_; }
  [[nodiscard]] bool congested() const override { return peer_ && peer_->congested(); }
  bool send(osc::ByteView packet) override;

  /// Call it several times a second. Returns true if packets have been lost and another try is due.
  bool poll(double now_seconds);
  /// The socket that it sends from, or null.
  [[nodiscard]] UdpPort* port() const { return port_.get(); }
  /// Where it sends, once that is known.
  [[nodiscard]] const std::optional<UdpPort::Endpoint>& endpoint() const { return endpoint_; }

 private:
  [[nodiscard]] std::string label() const;
  void take_lookup(double now_seconds);
  void aim_at(const asio::ip::address& address);
  /// Logs a change between working and failing. `failure` is empty for working.
  void report(const std::string& failure);

  asio::io_context& io_;
  std::string host_;
  uint16_t port_number_;
  std::optional<HostLookup> lookup_;
  double lookup_due_seconds_ = 0;
  double retry_due_seconds_ = 0;
  std::optional<UdpPort::Endpoint> endpoint_;
  std::shared_ptr<UdpPort> port_;
  std::shared_ptr<Peer> peer_;
  bool sent_any_ = false;  ///< since the last try
  bool lost_any_ = false;  ///< likewise
  bool failing_ = false;
};

}  // namespace weft

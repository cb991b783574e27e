#pragma once

#include <memory>
#include <string>

#include "scene/offline_server.h"
#include "support/checks.h"
#include "support/files.h"
#include "support/measure.h"
#include "support/packets.h"

namespace weft::test {

/// A UDP client with no socket.
class Caller : public Peer {
 public:
  explicit Caller(std::string host = "10.0.0.1") : host_(std::move(host)) {}

  [[nodiscard]] std::string host() const override { return host_; }
  [[nodiscard]] Kind kind() const override { return Kind::kDatagram; }
  [[nodiscard]] std::string address() const override { return "a test"; }
  /// Checks that the reply is one that every client can read.
  bool send(osc::ByteView packet) override;

  /// What has come since the last call.
  Replies take() { return std::exchange(replies_, {}); }

 private:
  std::string host_;
  Replies replies_;
};
using CallerPtr = std::shared_ptr<Caller>;

/// The whole server but for its sockets and device, on a clock that moves only as it renders. Any
/// allocation, free or lock during rendering fails the test, and so does an instrument whose sound is not
/// finite.
class Studio {
 public:
  /// `scene` is TOML. Its media folder is `files`.
  explicit Studio(const std::string& scene = "");
  explicit Studio(const Scene& scene);

  /// Each line is a message. Returns once they are in force, and fails the test on an `/error`.
  void send(std::string_view lines);
  /// Returns the replies to `who`, or to `caller`, once the packet is in force.
  Replies deliver(const osc::Bytes& packet, const CallerPtr& who = nullptr);
  /// The replies to one message, as text.
  std::string ask(std::string_view line, const CallerPtr& who = nullptr) {
    return deliver(message(line), who).text();
  }
  /// Does not wait for loads.
  void post(const osc::Bytes& packet) { offline.controller.receive(caller, packet, now()); }

  Take render(double seconds);
  /// The first channel.
  Signal listen(double seconds) { return render(seconds)[0]; }
  /// A stream's frame, asked for over OSC. It takes one quantum, or two behind another request.
  Floats frame(const std::string& address);
  /// One number of a parameter.
  double value(const std::string& address, size_t position = 0) {
    return std::get<double>(deliver(message(address)).at_address(address).at(0).arguments.at(position));
  }
  double status(const std::string& name) { return deliver(message("/server/status")).status(name); }

  /// The time of the next frame that the engine computes, which the limiter keeps a quantum ahead of
  /// what `render` has returned.
  [[nodiscard]] Now now() const;

  Folder files;
  OfflineServer offline;
  Signal input;  ///< interleaved, from frame 0, for a scene with an `input` key
  bool expects_non_finite = false;
  CallerPtr caller = std::make_shared<Caller>();

 private:
  size_t rendered_ = 0;
};

}  // namespace weft::test

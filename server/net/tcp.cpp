#include "net/tcp.h"

#include <spdlog/spdlog.h>

#include <array>
#include <deque>

#include "protocol/error.h"
#include "protocol/framing.h"

namespace weft {
namespace {

/// After a client has stopped sending, its last replies still go out for this long.
constexpr std::chrono::seconds kLinger{1};

/// A connection that has not been admitted by then gives up its place.
constexpr std::chrono::seconds kKnockingTime{5};

class Connection : public Peer, public std::enable_shared_from_this<Connection> {
 public:
  Connection(asio::ip::tcp::socket socket, const Intake& intake, std::shared_ptr<char> census)
      : socket_(std::move(socket)),
        intake_(intake),
        linger_timer_(socket_.get_executor()),
        census_(std::move(census)) {
    ErrorCode ignored;  // a client that has gone already fails at its first read
    address_ = endpoint_text(socket_.remote_endpoint(ignored)) + " over TCP";
    host_ = host_text(socket_.remote_endpoint(ignored).address());
    socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
    socket_.set_option(asio::socket_base::keep_alive(true), ignored);
    socket_.set_option(asio::socket_base::send_buffer_size(kKernelBacklogBytes), ignored);
  }

  [[nodiscard]] Kind kind() const override { return Kind::kConnection; }
  [[nodiscard]] std::string address() const override { return address_; }
  [[nodiscard]] std::string host() const override { return host_; }
  [[nodiscard]] bool congested() const override { return queued_.size() + unsent_.size() > kCongestedBytes; }

  bool send(osc::ByteView packet) override {
    ErrorCode ignored;
    if (queued_.size() > kMaxQueuedBytes) socket_.close(ignored);  // the pending read then ends the client
    if (!socket_.is_open()) return false;
    osc::append_framed(queued_, packet, deframer_.framing());
    if (unsent_.empty()) write();
    return true;
  }

  void start() {
    linger_timer_.expires_after(kKnockingTime);
    linger_timer_.async_wait([weak = weak_from_this()](const ErrorCode& error) {
      const auto self = weak.lock();
      if (self && !error && !self->intake_.controller.admits(*self)) self->close();
    });
    read();
  }

 private:
  void read() {
    socket_.async_read_some(
        asio::buffer(incoming_),
        [self = shared_from_this()](const ErrorCode& error, size_t size) { self->on_read(error, size); });
  }

  void on_read(const ErrorCode& error, size_t size) {
    if (error && error != asio::error::eof) return close();
    try {
      if (error && deframer_.mid_packet()) throw osc::FormatError("the last packet is cut off");
      deframer_.feed(std::span(incoming_).first(size),
                     [&](osc::ByteView packet) { packets_.emplace_back(packet.begin(), packet.end()); });
    } catch (const osc::FormatError& fault) {
      fault_ = Refusal(Fault::kPacket, "{}; closing the connection", fault.what());
    }
    ended_ = error || fault_;
    take_turn();
  }

  void take_turn() {
    const double end_seconds = Now::read().seconds + kTurnSeconds;
    for (; !packets_.empty() && socket_.is_open(); packets_.pop_front()) {
      const Now now = Now::read();
      if (now.seconds > end_seconds) {
        intake_.wake();
        return asio::post(socket_.get_executor(), [self = shared_from_this()] { self->take_turn(); });
      }
      intake_.controller.receive(shared_from_this(), packets_.front(), now);
    }
    intake_.wake();
    if (!ended_) return read();
    if (fault_) intake_.controller.refuse_packet(shared_from_this(), *fault_);
    linger_timer_.expires_after(kLinger);
    linger_timer_.async_wait([self = shared_from_this()](const ErrorCode& /*error*/) { self->close(); });
  }

  void write() {
    if (unsent_.empty()) {
      writing_.swap(queued_);
      queued_.clear();
      unsent_ = writing_;
    }
    if (unsent_.empty()) return;
    socket_.async_write_some(asio::buffer(unsent_.data(), unsent_.size()),
                             [self = shared_from_this()](const ErrorCode& error, size_t size) {
                               if (error) return self->close();
                               self->unsent_ = self->unsent_.subspan(size);
                               self->write();
                             });
  }

  void close() {
    ErrorCode ignored;
    socket_.close(ignored);
    census_.reset();
    intake_.controller.disconnect(*this);
  }

  asio::ip::tcp::socket socket_;
  const Intake& intake_;
  asio::steady_timer linger_timer_;
  std::shared_ptr<char> census_;
  std::string address_;
  std::string host_;
  std::deque<osc::Bytes> packets_;
  std::optional<Refusal> fault_;
  bool ended_ = false;
  osc::Deframer deframer_;
  std::array<uint8_t, 16384> incoming_{};
  osc::Bytes queued_;
  osc::Bytes writing_;
  osc::ByteView unsent_;  ///< of `writing_`
};

}  // namespace

TcpPort::TcpPort(asio::io_context& io, const asio::ip::tcp::endpoint& endpoint)
    : acceptor_(io), retry_timer_(io) {
  open_bound(acceptor_, endpoint, true);
  acceptor_.listen();
}

void open_osc_connection(asio::ip::tcp::socket socket, const Intake& intake, std::shared_ptr<char> census) {
  std::make_shared<Connection>(std::move(socket), intake, std::move(census))->start();
}

void TcpPort::listen(const Taker& take) {
  acceptor_.async_accept([self = shared_from_this(), take](const ErrorCode& error,
                                                           asio::ip::tcp::socket socket) {
    if (error == asio::error::operation_aborted) return;
    if (error) {  // out of descriptors, most likely: trying again at once would spin
      self->retry_timer_.expires_after(std::chrono::milliseconds(100));
      return self->retry_timer_.async_wait([self, take](const ErrorCode& /*error*/) { self->listen(take); });
    }
    if (static_cast<size_t>(self->census_.use_count()) <= limits::kMaxClients) {
      take(std::move(socket), self->census_);
    } else if (self->warnings_.take(Now::read().seconds)) {
      // It has sent nothing yet, so there is no knowing in what form to tell it.
      spdlog::warn("a TCP port has its limit of {} connections, and closes new ones", limits::kMaxClients);
    }
    self->listen(take);
  });
}

}  // namespace weft

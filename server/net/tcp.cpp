#include "net/tcp.h"

#include <spdlog/spdlog.h>

#include <array>
#include <deque>

#include "base/assert.h"
#include "protocol/error.h"
#include "protocol/framing.h"

namespace weft {
namespace {

/// After a client has stopped sending, its last replies still go out for this long.
constexpr std::chrono::seconds kLingerTime{1};

/// A connection whose client has not been admitted within this time is closed, to free its slot.
constexpr std::chrono::seconds kAdmissionTimeout{5};

class OscConnection : public Peer, public std::enable_shared_from_this<OscConnection> {
 public:
  OscConnection(asio::ip::tcp::socket socket, const PacketSink& sink, SlotPool::Slot slot)
      : socket_(std::move(socket)),
        sink_(sink),
        close_timer_(socket_.get_executor()),
        slot_(std::move(slot)) {
    ErrorCode ignored;  // if the client has already gone, the first read fails
    address_ = endpoint_text(socket_.remote_endpoint(ignored)) + " over TCP";
    host_ = host_text(socket_.remote_endpoint(ignored).address());
    socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
    socket_.set_option(asio::socket_base::keep_alive(true), ignored);
    socket_.set_option(asio::socket_base::send_buffer_size(kTcpSendBufferBytes), ignored);
  }

  [[nodiscard]] Kind kind() const override { return Kind::kConnection; }
  [[nodiscard]] std::string address() const override { return address_; }
  [[nodiscard]] std::string host() const override { return host_; }
  [[nodiscard]] bool congested() const override { return queued_.size() + unsent_.size() > kCongestedBytes; }

  bool send(osc::ByteView packet) override {
    ErrorCode ignored;
    if (queued_.size() > kMaxQueuedBytes)
      socket_.close(ignored);  // the pending read fails, and calls `close`
    if (!socket_.is_open()) return false;
    osc::append_framed(queued_, packet, deframer_.framing());
    if (unsent_.empty()) write();
    return true;
  }

  void start() {
    close_timer_.expires_after(kAdmissionTimeout);
    close_timer_.async_wait([weak = weak_from_this()](const ErrorCode& error) {
      const auto self = weak.lock();
      if (self && !error && !self->sink_.controller.admits(*self)) self->close();
    });
    read();
  }

 private:
  void read() {
    WEFT_ASSERT(!input_ended_ && (undelivered_.empty() || !socket_.is_open()));
    socket_.async_read_some(
        asio::buffer(read_buffer_),
        [self = shared_from_this()](const ErrorCode& error, size_t size) { self->on_read(error, size); });
  }

  void on_read(const ErrorCode& error, size_t size) {
    if (error && error != asio::error::eof) return close();
    try {
      if (error && deframer_.mid_packet()) throw osc::FormatError("the last packet is cut off");
      deframer_.feed(std::span(read_buffer_).first(size),
                     [&](osc::ByteView packet) { undelivered_.emplace_back(packet.begin(), packet.end()); });
    } catch (const osc::FormatError& fault) {
      framing_error_ = Refusal(Fault::kPacket, "{}; closing the connection", fault.what());
    }
    input_ended_ = error || framing_error_;
    deliver_packets();
  }

  /// Delivers what has been read, in turns of kTurnSeconds, and only then reads more.
  void deliver_packets() {
    const double end_seconds = Now::read().seconds + kTurnSeconds;
    for (; !undelivered_.empty() && socket_.is_open(); undelivered_.pop_front()) {
      const Now now = Now::read();
      if (now.seconds > end_seconds) {
        sink_.request_tick();
        return asio::post(socket_.get_executor(), [self = shared_from_this()] { self->deliver_packets(); });
      }
      sink_.controller.receive(shared_from_this(), undelivered_.front(), now);
    }
    sink_.request_tick();
    if (!input_ended_) return read();
    if (framing_error_) sink_.controller.refuse_packet(shared_from_this(), *framing_error_);
    close_timer_.expires_after(kLingerTime);
    close_timer_.async_wait([self = shared_from_this()](const ErrorCode& /*error*/) { self->close(); });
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
    slot_.reset();
    sink_.controller.disconnect(*this);
  }

  asio::ip::tcp::socket socket_;
  const PacketSink& sink_;
  asio::steady_timer close_timer_;
  SlotPool::Slot slot_;
  std::string address_;
  std::string host_;
  std::deque<osc::Bytes> undelivered_;
  std::optional<Refusal> framing_error_;
  bool input_ended_ = false;
  osc::Deframer deframer_;
  std::array<uint8_t, 16384> read_buffer_{};
  osc::Bytes queued_;     ///< framed replies that wait for the write in progress
  osc::Bytes writing_;    ///< the buffer of that write
  osc::ByteView unsent_;  ///< what is left of `writing_`; empty if no write is in progress
};

}  // namespace

TcpPort::TcpPort(asio::io_context& io, const asio::ip::tcp::endpoint& endpoint)
    : acceptor_(io), retry_timer_(io) {
  open_for(acceptor_, endpoint);
  acceptor_.set_option(asio::socket_base::reuse_address(true));
  acceptor_.bind(endpoint);
  acceptor_.listen();
}

void open_osc_connection(asio::ip::tcp::socket socket, const PacketSink& sink, SlotPool::Slot slot) {
  std::make_shared<OscConnection>(std::move(socket), sink, std::move(slot))->start();
}

void TcpPort::listen(const AcceptHandler& on_accept) {
  acceptor_.async_accept([self = shared_from_this(), on_accept](const ErrorCode& error,
                                                                asio::ip::tcp::socket socket) {
    if (error == asio::error::operation_aborted) return;
    if (error) {  // out of descriptors, most likely: trying again at once would spin
      self->retry_timer_.expires_after(std::chrono::milliseconds(100));
      return self->retry_timer_.async_wait(
          [self, on_accept](const ErrorCode& /*error*/) { self->listen(on_accept); });
    }
    if (SlotPool::Slot slot = self->connection_slots_.try_acquire()) {
      on_accept(std::move(socket), std::move(slot));
    } else if (self->warning_limit_.take(Now::read().seconds)) {
      // The client cannot be told why: it has sent nothing yet, so its framing is unknown.
      spdlog::warn("a TCP port has its limit of {} connections, and closes new ones", limits::kMaxClients);
    }
    self->listen(on_accept);
  });
}

}  // namespace weft

#include <deque>

#include "base/assert.h"
#include "control/oscquery/oscquery.h"
#include "net/beast.h"

namespace weft {
namespace {

namespace websocket = boost::beast::websocket;

/// Carries OSC in binary frames, and OSCQuery's commands and notices in text frames.
class WebSocketConnection : public Peer, public std::enable_shared_from_this<WebSocketConnection> {
 public:
  WebSocketConnection(asio::ip::tcp::socket socket, const PacketSink& sink, SlotPool::Slot slot)
      : stream_(std::move(socket)),
        stall_timer_(stream_.get_executor()),
        sink_(sink),
        slot_(std::move(slot)) {
    ErrorCode ignored;
    const auto remote = stream_.next_layer().remote_endpoint(ignored);
    address_ = endpoint_text(remote) + " over WebSocket";
    host_ = host_text(remote.address());
    stream_.next_layer().set_option(asio::ip::tcp::no_delay(true), ignored);
    stream_.next_layer().set_option(asio::socket_base::send_buffer_size(kTcpSendBufferBytes), ignored);
    stream_.read_message_max(osc::kMaxPacketBytes);
    stream_.set_option(
        websocket::stream_base::timeout{kStalledReaderTimeout, std::chrono::seconds(30), true});
  }

  [[nodiscard]] Kind kind() const override { return Kind::kConnection; }
  [[nodiscard]] std::string address() const override { return address_; }
  [[nodiscard]] std::string host() const override { return host_; }
  [[nodiscard]] bool congested() const override { return queued_bytes_ > kCongestedBytes; }

  bool send(osc::ByteView packet) override { return enqueue({{packet.begin(), packet.end()}, true}); }

  void notify_path_change(const std::vector<std::string>& paths, bool added) override {
    for (const std::string& path : paths)
      enqueue({command_json(added ? "PATH_ADDED" : "PATH_REMOVED", path), false});
    enqueue({command_json("PATH_CHANGED", "/"), false});
  }

  void accept(const HttpRequest& request) {
    stream_.async_accept(request, [self = shared_from_this()](const ErrorCode& error) {
      if (error || !self->sink_.controller.connect(self, Now::read())) return self->close();
      self->read();
    });
  }

 private:
  struct Frame {
    std::string bytes;
    bool binary;
  };

  /// The pending read then fails, and tells the controller that the client has gone.
  void close() {
    ErrorCode ignored;
    stream_.next_layer().close(ignored);
  }

  void read() {
    buffer_.clear();
    stream_.async_read(buffer_, [self = shared_from_this()](const ErrorCode& error, size_t /*size*/) {
      if (error) {
        self->close();
        return self->sink_.controller.disconnect(*self);
      }
      self->on_frame({static_cast<const uint8_t*>(self->buffer_.data().data()), self->buffer_.size()});
      self->sink_.request_tick();
      self->read();
    });
  }

  void on_frame(osc::ByteView frame) {
    Controller& controller = sink_.controller;
    if (stream_.got_binary()) return controller.receive(shared_from_this(), frame, Now::read());
    try {
      const auto [command, path] =
          parse_command_json({reinterpret_cast<const char*>(frame.data()), frame.size()});
      if (command != "LISTEN" && command != "IGNORE")
        throw Refusal(Fault::kUnknown, "the commands are LISTEN and IGNORE");
      controller.receive(
          shared_from_this(),
          osc::Writer(command == "LISTEN" ? "/server/subscribe" : "/server/unsubscribe").text(path).bytes(),
          Now::read());
    } catch (const Refusal& refusal) {
      controller.refuse_packet(shared_from_this(), refusal);
    }
  }

  bool enqueue(Frame frame) {
    if (queued_bytes_ > kMaxQueuedBytes) close();
    if (!stream_.next_layer().is_open()) return false;
    queued_bytes_ += frame.bytes.size();
    queue_.push_back(std::move(frame));
    if (queue_.size() == 1) write();
    return true;
  }

  void write() {
    WEFT_ASSERT(!queue_.empty() && queued_bytes_ >= queue_.front().bytes.size());
    stall_timer_.expires_after(kStalledReaderTimeout);
    stall_timer_.async_wait([weak = weak_from_this()](const ErrorCode& error) {
      if (const auto self = weak.lock(); self && !error) self->close();
    });
    stream_.binary(queue_.front().binary);
    stream_.async_write(asio::buffer(queue_.front().bytes),
                        [self = shared_from_this()](const ErrorCode& error, size_t /*size*/) {
                          if (error) return self->close();
                          self->queued_bytes_ -= self->queue_.front().bytes.size();
                          self->queue_.pop_front();
                          self->stall_timer_.cancel();
                          if (!self->queue_.empty()) self->write();
                        });
  }

  websocket::stream<asio::ip::tcp::socket, false> stream_;
  asio::steady_timer stall_timer_;
  const PacketSink& sink_;
  SlotPool::Slot slot_;
  std::string address_, host_;
  boost::beast::flat_buffer buffer_;
  std::deque<Frame> queue_;  ///< the first is being written
  size_t queued_bytes_ = 0;
};

}  // namespace

void open_web_socket(asio::ip::tcp::socket socket, const HttpRequest& request, const PacketSink& sink,
                     SlotPool::Slot slot) {
  std::make_shared<WebSocketConnection>(std::move(socket), sink, std::move(slot))->accept(request);
}

}  // namespace weft

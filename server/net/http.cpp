#include "net/http.h"

#include <boost/asio/write.hpp>

#include "base/limits.h"
#include "base/text.h"
#include "control/oscquery/oscquery.h"
#include "net/beast.h"
#include "net/web_files.h"

namespace weft {
namespace {

constexpr std::chrono::seconds kRequestTimeout{10};
constexpr std::chrono::seconds kTransferTimeout{120};
constexpr std::string_view kAudioStreamPath = "/out/listen.wav";

std::string_view view_of(boost::beast::string_view text) { return {text.data(), text.size()}; }

/// The header of a 16-bit stereo WAV stream of unknown length.
std::string endless_wav_header(uint32_t rate_hz) {
  std::string header = "RIFF\xFF\xFF\xFF\xFFWAVEfmt ";
  // The chunk's size; PCM, 2 channels; frames a second; bytes a second; 4 bytes a frame, 16 bits a sample.
  for (const uint32_t word : {16U, 0x00020001U, rate_hz, 4 * rate_hz, 0x00100004U})
    header.append(reinterpret_cast<const char*>(&word), sizeof word);
  return header + "data\xFF\xFF\xFF\xFF";
}

}  // namespace

/// Serves the requests of one connection, one after another.
class WebService::HttpConnection : public std::enable_shared_from_this<HttpConnection> {
 public:
  HttpConnection(WebService& service, asio::ip::tcp::socket socket, SlotPool::Slot slot)
      : service_(service),
        socket_(std::move(socket)),
        timer_(socket_.get_executor()),
        slot_(std::move(slot)) {
    ErrorCode ignored;
    host_ = host_text(socket_.remote_endpoint(ignored).address());
  }

  void read() {
    parser_.emplace();
    parser_->header_limit(limits::kMaxHttpHeaderBytes);
    parser_->body_limit(UINT64_MAX - 1);  // `route` applies the limit for each kind of request
    extra_headers_.clear();
    close_after(kRequestTimeout);
    http::async_read_header(
        socket_, buffer_, *parser_,
        [self = shared_from_this()](const ErrorCode& error, size_t size) { self->on_header(error, size); });
  }

  /// Queues `sound` on the audio stream, and starts a write unless one is in progress.
  void stream_audio(std::string_view sound) {
    queued_audio_ += sound;
    if (!writing_.empty() || queued_audio_.empty()) return;
    close_after(kStalledReaderTimeout);
    writing_.swap(queued_audio_);
    asio::async_write(socket_, asio::buffer(writing_),
                      [self = shared_from_this()](const ErrorCode& error, size_t /*size*/) {
                        self->writing_.clear();
                        if (error) return self->close();
                        self->timer_.cancel();
                      });
  }

 private:
  [[nodiscard]] Controller& controller() const { return service_.sink_.controller; }
  [[nodiscard]] std::string_view header(http::field name) const { return view_of(parser_->get()[name]); }

  void close() {
    ErrorCode ignored;
    socket_.close(ignored);
  }

  /// Makes the pending read fail, but leaves the connection open for a reply.
  void stop_reading() {
    ErrorCode ignored;
    socket_.shutdown(asio::socket_base::shutdown_receive, ignored);
  }

  /// Calls `action` after `time`. This replaces any earlier deadline.
  void set_deadline(std::chrono::seconds time, void (HttpConnection::*action)()) {
    timer_.expires_after(time);
    timer_.async_wait([weak = weak_from_this(), action](const ErrorCode& error) {
      if (const auto self = weak.lock(); self && !error) std::invoke(action, self);
    });
  }

  void close_after(std::chrono::seconds time) { set_deadline(time, &HttpConnection::close); }

  /// Whether the client may use the server. One that gives the key is sent a cookie to use from then on.
  bool authenticate() {
    AccessControl& access = controller().access();
    if (access.admits_without_key(host_) ||
        header(http::field::cookie).find(service_.policy_.cookie()) != std::string_view::npos)
      return true;
    if (!access.accepts_key(host_, key_of_authorization(header(http::field::authorization)),
                            Now::read().seconds))
      return false;
    extra_headers_ +=
        fmt::format("Set-Cookie: {}; Path=/; HttpOnly; SameSite=Strict\r\n", service_.policy_.cookie());
    return true;
  }

  void on_header(const ErrorCode& error, size_t size) {
    if (error == http::error::header_limit && controller().access().admits_without_key(host_))
      return send(WebReply::refusal(431, "the request's headers are too long"), false);
    if (error) return close();
    const std::string refusal_reason =
        service_.policy_.refusal_reason(header(http::field::host), header(http::field::origin));
    if (!controller().access().admits_without_key(host_) && (!refusal_reason.empty() || !authenticate())) {
      // As with OSC, a client that is not admitted gets no more bytes than it sent, to prevent amplification.
      const bool ask_for_key = refusal_reason.empty() && controller().access().has_key();
      const std::string_view reply =
          ask_for_key ? "HTTP/1.1 401 Unauthorized\r\nWWW-Authenticate: Basic realm=\"Weft\"\r\n\r\n"
                      : "HTTP/1.1 403 Forbidden\r\n\r\n";
      return reply.size() <= size ? write(std::string(reply), false) : close();
    }
    if (!refusal_reason.empty()) return send(WebReply::refusal(403, refusal_reason), false);
    if (!header(http::field::origin).empty())
      extra_headers_ +=
          fmt::format("Access-Control-Allow-Origin: {}\r\nVary: Origin\r\n", header(http::field::origin));
    try {
      route();
    } catch (const Refusal& refusal) {
      send(WebReply::refusal(refusal), false);
    }
  }

  void route() {
    const HttpRequest& request = parser_->get();
    const std::string_view target = view_of(request.target());
    const std::string path = percent_decoded(target.substr(0, target.find('?')));
    const std::string query =
        percent_decoded(target.substr(std::min(target.find('?'), target.size() - 1) + 1));
    if (!path.starts_with('/')) throw Refusal(Fault::kValue, "a path must start with /");
    if (request.method() == http::verb::post && path.starts_with(HttpResources::kUploads))
      return receive_upload(path.substr(HttpResources::kUploads.size()));
    if ((request.method() != http::verb::get && request.method() != http::verb::head) ||
        !parser_->is_done()) {
      return send(WebReply::refusal(405, "only GET is served, and POST to /server/upload/FILE"), false);
    }
    if (boost::beast::websocket::is_upgrade(request))
      return open_web_socket(std::move(socket_), request, service_.sink_, slot_);
    if (query == "HOST_INFO")
      return send(
          {200, "application/json", host_info_json("Weft on " + own_host_name(), service_.osc_port_)});
    if (path == kAudioStreamPath && request.method() == http::verb::get) return start_audio_stream();
    if (path == "/ui" || (path == "/" && query == "HTML")) {
      extra_headers_ += "Location: /ui/\r\n";
      return send({302, "text/plain", ""});
    }
    if (path.starts_with("/ui/"))
      return send(web_file(std::string_view(path).substr(4))
                      .value_or(WebReply::refusal(404, "the web client has no such file")));
    close_after(kTransferTimeout);
    controller().http().get(path, query,
                            [self = shared_from_this()](const WebReply& reply) { self->send(reply); });
    service_.sink_.request_tick();
  }

  void receive_upload(const std::string& name) {
    HttpResources::check_upload(name);
    if (!parser_->content_length())
      return send(WebReply::refusal(411, "an upload needs a Content-Length"), false);
    if (*parser_->content_length() > limits::kMaxUploadBytes)
      throw Refusal(Fault::kLimit, "'{}' is above the limit of {} MiB", name, limits::kMaxUploadBytes >> 20);
    const SlotPool::Slot upload_slot = service_.upload_slots_.try_acquire();
    if (!upload_slot) return send(WebReply::refusal(503, "other uploads are under way; try again"), false);
    try {
      parser_->get().body().reserve(*parser_->content_length());
    } catch (const std::bad_alloc&) {
      throw Refusal(Fault::kLimit, "there is not enough memory for '{}'", name);
    }
    set_deadline(kTransferTimeout, &HttpConnection::stop_reading);
    ErrorCode ignored;
    if (lower_case(header(http::field::expect)) == "100-continue")
      socket_.send(asio::buffer(std::string_view("HTTP/1.1 100 Continue\r\n\r\n")), 0, ignored);
    buffer_.reserve(size_t{64} << 10);  // Beast reads no more at a time than there is room for
    http::async_read(socket_, buffer_, *parser_,
                     [self = shared_from_this(), name, upload_slot](const ErrorCode& error, size_t /*size*/) {
                       if (error) return self->on_upload_failed(name);
                       self->controller().http().upload(
                           name, std::move(self->parser_->get().body()),
                           [self, upload_slot](const WebReply& reply) { self->send(reply); });
                       self->service_.sink_.request_tick();
                     });
  }

  void on_upload_failed(const std::string& name) {
    if (timer_.expiry() > asio::steady_timer::clock_type::now()) return close();
    send(WebReply::refusal(408,
                           fmt::format("'{}' did not arrive within {} s", name, kTransferTimeout.count())),
         false);
  }

  void start_audio_stream() {
    ErrorCode ignored;
    socket_.set_option(asio::socket_base::send_buffer_size(kTcpSendBufferBytes), ignored);
    socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
    service_.audio_streams_.push_back(weak_from_this());
    service_.sink_.request_tick();
    stream_audio(
        fmt::format("HTTP/1.1 200 OK\r\nContent-Type: audio/wav\r\nCache-Control: no-store\r\nConnection: "
                    "close\r\n{}\r\n{}",
                    extra_headers_, endless_wav_header(static_cast<uint32_t>(controller().sample_rate()))));
    discard_input_until_closed();
  }

  /// Closing a socket with unread input would reset the connection, and the client could lose the reply. The
  /// pending read also keeps this object alive.
  void discard_input_until_closed() {
    buffer_.clear();
    socket_.async_read_some(buffer_.prepare(16384),
                            [self = shared_from_this()](const ErrorCode& error, size_t /*size*/) {
                              return error ? self->close() : self->discard_input_until_closed();
                            });
  }

  void send(const WebReply& reply, bool keep_alive = true) {
    keep_alive = keep_alive && parser_->keep_alive();
    const bool head_only = parser_->get().method() == http::verb::head;
    write(
        fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nCache-Control: "
                    "no-store\r\nX-Content-Type-Options: nosniff\r\n"
                    "Content-Security-Policy: default-src 'self'; img-src 'self' blob:; frame-ancestors "
                    "'none'\r\n{}{}\r\n{}",
                    reply.status, view_of(http::obsolete_reason(http::int_to_status(reply.status))),
                    reply.type, reply.body.size(), extra_headers_, keep_alive ? "" : "Connection: close\r\n",
                    head_only ? "" : std::string_view(reply.body)),
        keep_alive);
  }

  void write(std::string bytes, bool keep_alive) {
    // A long reply gets one more second for each 64 KiB.
    close_after(kRequestTimeout + std::chrono::seconds(bytes.size() >> 16));
    writing_ = std::move(bytes);
    asio::async_write(socket_, asio::buffer(writing_),
                      [self = shared_from_this(), keep_alive](const ErrorCode& error, size_t /*size*/) {
                        self->writing_ = {};
                        if (error) return self->close();
                        if (keep_alive) return self->read();
                        ErrorCode ignored;
                        self->socket_.shutdown(asio::socket_base::shutdown_send, ignored);
                        self->close_after(std::chrono::seconds(2));
                        self->discard_input_until_closed();
                      });
  }

  WebService& service_;
  asio::ip::tcp::socket socket_;
  asio::steady_timer timer_;
  SlotPool::Slot slot_;
  std::string host_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::string_body>> parser_;
  std::string extra_headers_;  ///< for the next reply, each ending in CRLF
  std::string queued_audio_, writing_;
};

void WebService::serve_connection(asio::ip::tcp::socket socket, SlotPool::Slot slot) {
  std::make_shared<HttpConnection>(*this, std::move(socket), std::move(slot))->read();
}

void WebService::poll() {
  audio_streams_.remove_if([](const std::weak_ptr<HttpConnection>& stream) { return stream.expired(); });
  const std::string sound = sink_.controller.take_monitor_audio(!audio_streams_.empty());
  for (const std::weak_ptr<HttpConnection>& stream : audio_streams_) stream.lock()->stream_audio(sound);
}

}  // namespace weft

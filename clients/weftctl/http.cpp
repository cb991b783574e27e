#include "clients/weftctl/http.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <csignal>

#include "clients/weftctl/descriptor.h"

namespace weft::ctl {
namespace {

std::string percent_encoded(std::string_view path) {
  constexpr std::string_view kPlainMarks = "/-._~";
  std::string encoded;
  for (const char c : path) {
    const auto byte = static_cast<uint8_t>(c);
    const bool plain = (byte < 0x80 && std::isalnum(byte) != 0) || kPlainMarks.find(c) != std::string::npos;
    encoded += plain ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

/// A TCP connection for one request, on which no wait is endless.
class HttpConnection {
 public:
  HttpConnection(const Endpoint& server, double timeout_seconds)
      : server_(server), timeout_seconds_(timeout_seconds), socket_(socket(server.family(), SOCK_STREAM, 0)) {
    if (socket_.number() < 0 || fcntl(socket_.number(), F_SETFL, O_NONBLOCK) != 0) server_.fail(errno);
    int error = server_.connect(socket_.number());
    if (error == EINPROGRESS) {
      wait_for(POLLOUT);
      socklen_t size = sizeof error;
      getsockopt(socket_.number(), SOL_SOCKET, SO_ERROR, &error, &size);
    }
    if (error != 0) server_.fail(error);
  }

  void wait_at_least(double seconds) { timeout_seconds_ = std::max(timeout_seconds_, seconds); }

  /// Returns false if the server answers or hangs up before it has taken all of `bytes`.
  bool write(std::string_view bytes) {
    while (!bytes.empty()) {
      if (wait_for(POLLIN | POLLOUT) != POLLOUT) return false;
      const ssize_t sent = ::send(socket_.number(), bytes.data(), bytes.size(), 0);
      if (sent < 0 && !may_retry()) return false;
      bytes.remove_prefix(std::max<ssize_t>(sent, 0));
    }
    return true;
  }

  /// Reads the headers of a reply, and returns its status.
  int read_status() {
    constexpr std::string_view kEndOfHeaders = "\r\n\r\n";
    while (unread_.find(kEndOfHeaders) == std::string::npos) {
      if (!read_more()) server_.fail("it closed the connection");
    }
    constexpr std::string_view kExample = "HTTP/1.1 200";
    int status = 0;
    if (unread_.starts_with("HTTP/1.") && unread_.size() > kExample.size())
      std::from_chars(&unread_[kExample.size() - 3], &unread_[kExample.size()], status);
    if (status == 0) server_.fail("what it sent is not HTTP");
    unread_.erase(0, unread_.find(kEndOfHeaders) + kEndOfHeaders.size());
    return status;
  }

  /// All that comes until the server closes the connection.
  std::string read_rest() {
    while (read_more()) {
    }
    return unread_;
  }

 private:
  static bool may_retry() { return errno == EAGAIN || errno == EINTR; }

  /// Returns the events that came.
  int wait_for(short events) const {
    constexpr int kPollMilliseconds = 100;
    const double deadline_seconds = steady_seconds() + timeout_seconds_;
    pollfd watched{socket_.number(), events, 0};
    while (poll(&watched, 1, kPollMilliseconds) <= 0) {
      if (steady_seconds() > deadline_seconds) server_.fail(fmt::format("waited {:g} s", timeout_seconds_));
    }
    return watched.revents;
  }

  /// Returns false once the server has closed the connection.
  bool read_more() {
    constexpr size_t kLongestReply = 64 << 10;
    if (unread_.size() > kLongestReply) server_.fail("its reply is too long to be Weft's");
    wait_for(POLLIN);
    std::array<char, 4096> bytes{};
    const ssize_t size = recv(socket_.number(), bytes.data(), bytes.size(), 0);
    if (size <= 0) return size < 0 && may_retry();
    unread_.append(bytes.data(), size);
    return true;
  }

  const Endpoint& server_;
  double timeout_seconds_;
  Descriptor socket_;
  std::string unread_;
};

}  // namespace

HttpReply http_post(const Endpoint& server, const HttpPost& post, double timeout_seconds) {
  std::signal(SIGPIPE, SIG_IGN);
  HttpConnection connection(server, timeout_seconds);
  // The server answers to its numeric address always, but to a name only if it has been told that name.
  connection.write(fmt::format(
      "POST {} HTTP/1.1\r\nHost: {}\r\n{}Content-Length: {}\r\nExpect: 100-continue\r\nConnection: "
      "close\r\n\r\n",
      percent_encoded(post.path), server.numeric_name(),
      post.key.empty() ? "" : fmt::format("Authorization: Bearer {}\r\n", post.key), post.body_bytes));
  constexpr int kContinue = 100;
  int status = connection.read_status();
  if (status == kContinue) {
    // The server is there, so a silence now is more likely a slow network or a slow disk.
    constexpr double kTransferSilenceSeconds = 30;
    connection.wait_at_least(kTransferSilenceSeconds);
    std::string_view part = post.read_body();
    while (!part.empty() && connection.write(part)) part = post.read_body();
    status = connection.read_status();
  }
  return {status, connection.read_rest()};
}

}  // namespace weft::ctl

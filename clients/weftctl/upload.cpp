#include "clients/weftctl/upload.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "base/text.h"
#include "clients/weftctl/descriptor.h"
#include "clients/weftctl/http.h"
#include "clients/weftctl/json.h"
#include "clients/weftctl/session.h"
#include "protocol/pattern.h"

namespace weft::ctl {
namespace {

/// A file that is read a part at a time, so that its size costs no memory.
class LocalFile {
 public:
  // Without O_NONBLOCK, opening a pipe would wait for a writer.
  explicit LocalFile(const std::string& path)
      : path_(path), file_(open(path.c_str(), O_RDONLY | O_NONBLOCK)) {
    struct stat details {};
    if (file_.number() < 0 || fstat(file_.number(), &details) != 0)
      fail(std::generic_category().message(errno));
    if (S_ISDIR(details.st_mode)) fail("it is a folder");
    if (!S_ISREG(details.st_mode)) fail("it is not a regular file");
    unread_bytes_ = details.st_size;
  }

  [[nodiscard]] std::string name() const { return path_.substr(path_.rfind('/') + 1); }
  [[nodiscard]] uint64_t unread_bytes() const { return unread_bytes_; }

  /// Empty at the end. Valid until the next call.
  std::string_view read_part() {
    constexpr uint64_t kPartBytes = 256 << 10;
    if (unread_bytes_ == 0) return {};
    part_.resize(std::min(unread_bytes_, kPartBytes));
    const ssize_t size = read(file_.number(), part_.data(), part_.size());
    if (size < 0) fail(std::generic_category().message(errno));
    if (size == 0) fail("it became shorter while it was being sent");
    unread_bytes_ -= size;
    return std::string_view(part_).substr(0, size);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw Failure("file", fmt::format("cannot read {}: {}", path_, cause));
  }

  std::string path_;
  Descriptor file_;
  uint64_t unread_bytes_ = 0;
  std::string part_;
};

int ask_http_port(Session& session) {
  std::optional<double> port;
  session.converse({"/server/status", {}}, [&](const osc::Message& reply) {
    for (size_t i = 0; i < reply.arguments.size(); i += 2) {
      if (word_at(reply, i) == "http_port") port = parse_number(word_at(reply, i + 1));
    }
  });
  if (port == 0) throw Failure("denied", "the server takes no uploads, because its HTTP is off (--no-http)");
  if (port && *port >= 1 && *port <= UINT16_MAX) return static_cast<int>(*port);
  throw Failure(Failure::kUsage, "the server does not tell its HTTP port; give it with --http-port");
}

void check_loads_file(Session& session, const std::string& address) {
  const std::vector<AddressInfo> rows = session.list(address);
  const osc::Pattern pattern(address);  // a branch is listed too, but cannot be set
  if (std::ranges::none_of(
          rows, [&](const AddressInfo& row) { return row.loads_file() && pattern.matches(row.address); }))
    throw Failure("type", address + " does not load a file, so nothing was uploaded");
}

/// The code that the same refusal has in OSC.
const char* code_of_http_status(int status) {
  switch (status) {
    case 403:
      return "denied";
    case 408:
    case 413:
    case 503:
      return "limit";
    case 500:
      return "file";
    default:
      return "value";
  }
}

/// Returns the file's name on the server.
std::string post_file(LocalFile& file, const Endpoint& server, const std::string& key,
                      double timeout_seconds) {
  if (key.find('\r') != std::string::npos)
    throw Failure("value", "the key has a carriage return in it, which HTTP cannot carry");
  const HttpReply reply = http_post(
      server, {"/server/upload/" + file.name(), key, file.unread_bytes(), [&] { return file.read_part(); }},
      timeout_seconds);
  if (const auto name = json_only_member(reply.body, "file")) return *name;
  if (const auto cause = json_only_member(reply.body, "error"))
    throw Failure(code_of_http_status(reply.status), "the server refused the upload: " + *cause);
  if (reply.status == 401 || reply.status == 403) throw not_admitted();
  server.fail(fmt::format("its reply (HTTP {}) is not Weft's", reply.status));
}

}  // namespace

void upload(const Request& request, const std::string& key, const Output& output) {
  LocalFile file(request.arguments[0]);
  const bool has_address = request.arguments.size() > 1;
  int http_port = request.http_port;
  if (has_address || http_port == 0) {
    Session session(request, key, output);
    // A mistyped address must not leave a file behind on the server.
    if (has_address) check_loads_file(session, request.arguments[1]);
    if (http_port == 0) http_port = ask_http_port(session);
  }
  const std::string name = post_file(file, Endpoint(request.host, http_port), key, request.timeout_seconds);
  output.result(printable(name, SIZE_MAX) + '\n', "file", name);
  // A new session, because a long upload would outlast the lease of the first.
  if (has_address) Session(request, key, output).converse({request.arguments[1], {name}});
}

}  // namespace weft::ctl

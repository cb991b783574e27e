#include "clients/weftctl/commands.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <csignal>
#include <functional>
#include <map>

#include "base/text.h"
#include "protocol/chunks.h"

namespace weft::ctl {
namespace {

volatile std::sig_atomic_t interrupted = 0;

std::string word_of(const osc::Argument& argument) {
  if (const auto* text = std::get_if<std::string>(&argument)) return printable(*text, SIZE_MAX);
  const auto* number = std::get_if<double>(&argument);
  return number != nullptr ? fmt::format("{}", static_cast<float>(*number)) : "?";
}

std::string word_at(const osc::Message& message, size_t index) {
  return index < message.arguments.size() ? word_of(message.arguments[index]) : "";
}

/// Turns replies into lines, putting chunked frames back together.
class Printer {
 public:
  /// With `fit`, a line that is too wide for the terminal is cut short.
  explicit Printer(bool fit = false) {
    winsize size{};
    if (fit && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) width_ = size.ws_col;
  }

  /// Returns whether a line was printed.
  bool print(const osc::Message& message) {
    std::string line = message.address;
    const bool stream = line.find("/state/") != std::string::npos;
    if (stream || (line.ends_with("/chunk") && split(line, "/").size() > 2)) {
      osc::FrameAssembler& frame = frames_[line];
      if (!frame.add(message)) return false;
      line = stream ? fmt::format("{} frame {}, {} values:", line, frame.frame(), frame.values().size())
                    : line.substr(0, line.rfind('/'));
      for (const float value : frame.values())
        line += width_ == SIZE_MAX ? fmt::format(" {}", value) : fmt::format(" {:.3g}", value);
    } else {
      for (const osc::Argument& argument : message.arguments) line += " " + word_of(argument);
    }
    fmt::print("{}\n", printable(line, width_));
    std::fflush(stdout);
    return true;
  }

 private:
  size_t width_ = SIZE_MAX;
  std::map<std::string, osc::FrameAssembler> frames_;
};

/// Deals with what may come at any time. Returns false for anything else.
bool take_aside(const osc::Message& reply) {
  if (reply.address == "/error" && word_at(reply, 0) == "/" && word_at(reply, 1) == "denied") {
    throw std::runtime_error(
        "the server does not admit this client; give its key with --key-file or WEFT_KEY (denied)");
  }
  if (reply.address == "/error") {
    throw std::runtime_error(
        fmt::format("{}: {} ({})", word_at(reply, 0), word_at(reply, 2), word_at(reply, 1)));
  }
  if (reply.address == "/notice")
    fmt::print(stderr, "weftctl: {}: {}\n", word_at(reply, 0), word_at(reply, 1));
  return reply.address == "/notice" || reply.address == "/progress" || reply.address == "/done";
}

/// Sends `message`, and passes on the replies that come before it is in force.
void converse(Link& link, const osc::Message& message,
              const std::function<void(const osc::Message&)>& on_reply) {
  // Long enough for a refusal, which to a stranger is never larger than what it answers.
  const osc::Message end{"/synced", {"weftctl is waiting"}};
  link.send(message);
  link.send({"/server/sync", end.arguments});
  while (true) {
    const std::optional<osc::Message> reply = link.receive();
    if (reply == end) return;
    if (reply && !take_aside(*reply)) on_reply(*reply);
  }
}

}  // namespace

void hello(Link& link, const std::string& name, const std::string& key) {
  converse(link, {"/server/hello", {name, 0.0, key}}, [](const osc::Message& /*welcome*/) {});
}

void send(Link& link, const std::string& address, const std::vector<std::string>& words) {
  osc::Message message{address, {}};
  for (const std::string& word : words) {
    if (const auto number = parse_number(word)) {
      message.arguments.emplace_back(*number);
    } else {
      const bool quoted = word.size() >= 2 && word.starts_with('"') && word.ends_with('"');
      message.arguments.emplace_back(quoted ? word.substr(1, word.size() - 2) : word);
    }
  }
  Printer printer;
  converse(link, message, [&](const osc::Message& reply) { printer.print(reply); });
  // The lesson comes when somebody has moved a control.
  while (address == "/mapping/learn") {
    const std::optional<osc::Message> reply = link.receive();
    if (reply && !take_aside(*reply) && printer.print(*reply)) return;
  }
}

void get(Link& link, const std::vector<std::string>& patterns) {
  // Asking an action for its value would fire it, so first find out what each address is.
  std::vector<std::string> addresses;
  for (const std::string& pattern : patterns) {
    const size_t before = addresses.size();
    converse(link, {"/server/list", {pattern}}, [&](const osc::Message& line) {
      const std::string address = word_at(line, 0);
      const std::string kind = word_at(line, 1);
      const bool asks = address == pattern && (address == "/server/status" || address == "/out/record");
      if (kind == "parameter" || kind == "stream" || asks) addresses.push_back(address);
    });
    if (addresses.size() == before)
      throw std::runtime_error(fmt::format("{} has no value; to fire it, use send", pattern));
  }
  Printer printer;
  for (const std::string& address : addresses) {
    link.send({address, {}});
  }
  converse(link, {"/server/ping", {"weftctl"}}, [&](const osc::Message& reply) { printer.print(reply); });
}

void list(Link& link, const std::string& pattern) {
  converse(link, {"/server/list", {pattern}}, [](const osc::Message& line) {
    const std::string usage =
        word_at(line, 3) == "VALUE" ? word_at(line, 0) : word_at(line, 0) + " " + word_at(line, 3);
    const std::string unit = word_at(line, 5).find(';') == std::string::npos ? " " + word_at(line, 5) : "";
    const std::string range =
        word_at(line, 4).empty() ? "" : fmt::format("[{}] ", trim(word_at(line, 4) + unit));
    fmt::print("{:<38} {:<9} {}{}\n", usage, word_at(line, 1), range, word_at(line, 6));
  });
}

void status(Link& link) {
  converse(link, {"/server/status", {}}, [](const osc::Message& reply) {
    for (size_t i = 0; i + 1 < reply.arguments.size(); i += 2)
      fmt::print("{:<12} {}\n", word_at(reply, i), word_at(reply, i + 1));
  });
}

void watch(Link& link, const WatchRequest& request) {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int /*signal*/) { interrupted = 1; });
  const auto subscribe = [&] {
    for (const std::string& pattern : request.patterns)
      link.send({"/server/subscribe", {pattern, request.hz}});
  };
  subscribe();
  Printer printer(true);
  const double end_seconds = request.seconds > 0 ? steady_seconds() + request.seconds : HUGE_VAL;
  for (int lines = 0;
       interrupted == 0 && steady_seconds() < end_seconds && (request.count == 0 || lines < request.count);) {
    const std::optional<osc::Message> reply = link.receive();
    if (!reply || take_aside(*reply)) continue;
    if (reply->address == "/expired") {
      subscribe();
    } else if (printer.print(*reply) && request.count > 0) {
      ++lines;
    }
  }
}

}  // namespace weft::ctl

#include "clients/weftctl/commands.h"

#include <cmath>
#include <csignal>

#include "base/text.h"

namespace weft::ctl {
namespace {

volatile std::sig_atomic_t interrupted = 0;

}  // namespace

void send(Session& session, const Request& request, Output& output) {
  osc::Message message{request.arguments[0], {}};
  for (const std::string& word : std::span(request.arguments).subspan(1)) {
    if (const auto number = parse_number(word)) {
      message.arguments.emplace_back(*number);
    } else {
      const bool quoted = word.size() >= 2 && word.starts_with('"') && word.ends_with('"');
      message.arguments.emplace_back(quoted ? word.substr(1, word.size() - 2) : word);
    }
  }
  session.converse(message, [&](const osc::Message& reply) { output.reply(reply); });
  // The lesson comes when somebody has moved a control.
  while (message.address == "/mapping/learn") {
    const std::optional<osc::Message> reply = session.receive();
    if (reply && output.reply(*reply)) return;
  }
}

void get(Session& session, const Request& request, Output& output) {
  // Asking an action for its value would fire it, so first find out what each address is.
  std::vector<std::string> addresses;
  for (const std::string& pattern : request.arguments) {
    const size_t before = addresses.size();
    for (const AddressInfo& row : session.list(pattern)) {
      const bool asks = row.address == pattern && (pattern == "/server/status" || pattern == "/out/record");
      if (row.kind == "parameter" || row.kind == "stream" || asks) addresses.push_back(row.address);
    }
    if (addresses.size() == before) throw Failure("type", pattern + " has no value; to fire it, use send");
  }
  for (const std::string& address : addresses) session.send({address, {}});
  session.converse({"/server/ping", {"weftctl"}}, [&](const osc::Message& reply) { output.reply(reply); });
}

void list(Session& session, const Request& request, const Output& output) {
  output.listing(session.list(request.arguments.empty() ? "/" : request.arguments[0]));
}

void status(Session& session, const Output& output) {
  session.converse({"/server/status", {}}, [&](const osc::Message& reply) { output.status(reply); });
}

void watch(Session& session, const Request& request, Output& output) {
  std::vector<std::string> patterns = request.arguments;
  double hz = request.hz;
  // As in /server/subscribe, a rate may follow the pattern.
  if (const auto rate = patterns.size() > 1 ? parse_number(patterns.back()) : std::nullopt) {
    hz = *rate;
    patterns.pop_back();
  }
  if (patterns.empty()) patterns = {"/*/state/{particles,histogram,points}"};

  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int /*signal*/) { interrupted = 1; });
  const auto subscribe = [&] {
    for (const std::string& pattern : patterns) session.send({"/server/subscribe", {pattern, hz}});
  };
  subscribe();
  output.cut_replies_to_terminal();
  const double end_seconds = request.seconds > 0 ? steady_seconds() + request.seconds : HUGE_VAL;
  for (int lines = 0;
       interrupted == 0 && steady_seconds() < end_seconds && (request.count == 0 || lines < request.count);) {
    const std::optional<osc::Message> reply = session.receive();
    if (!reply) continue;
    if (reply->address == "/expired") {
      subscribe();
    } else if (output.reply(*reply) && request.count > 0) {
      ++lines;
    }
  }
}

}  // namespace weft::ctl

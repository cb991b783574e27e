#include "clients/weftctl/session.h"

namespace weft::ctl {

Failure not_admitted() {
  return {"denied",
          "the server does not admit this client; give its key with --key-file or WEFT_KEY (denied)"};
}

Session::Session(const Request& request, const std::string& key, const Output& output)
    : link_(request.host, request.port, request.timeout_seconds), output_(output) {
  if (!request.name.empty() || !key.empty()) converse({"/server/hello", {request.name, 0.0, key}});
  if (!request.name.empty()) link_.stay();
}

std::optional<osc::Message> Session::receive() {
  std::optional<osc::Message> reply = link_.receive();
  if (!reply || reply->address == "/progress" || reply->address == "/done") return std::nullopt;
  if (reply->address == "/error") {
    if (word_at(*reply, 0) == "/" && word_at(*reply, 1) == "denied") throw not_admitted();
    throw Failure(word_at(*reply, 1), word_at(*reply, 2), word_at(*reply, 0));
  }
  if (reply->address != "/notice") return reply;
  output_.notice(word_at(*reply, 0), word_at(*reply, 1));
  return std::nullopt;
}

void Session::converse(const osc::Message& message,
                       const std::function<void(const osc::Message&)>& on_reply) {
  // Long enough for a refusal, which to a stranger is never larger than what it answers.
  const osc::Message end{"/synced", {"weftctl is waiting"}};
  send(message);
  send({"/server/sync", end.arguments});
  while (true) {
    const std::optional<osc::Message> reply = receive();
    if (reply == end) return;
    if (reply) on_reply(*reply);
  }
}

std::vector<AddressInfo> Session::list(const std::string& pattern) {
  std::vector<AddressInfo> rows;
  converse({"/server/list", {pattern}}, [&](const osc::Message& row) {
    if (row.address != "/server/list") return;
    rows.push_back({word_at(row, 0), word_at(row, 1), word_at(row, 2), word_at(row, 3), word_at(row, 4),
                    word_at(row, 5), word_at(row, 6)});
  });
  return rows;
}

}  // namespace weft::ctl

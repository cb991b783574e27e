#include "base/text.h"
#include "base/warnings.h"
#include "control/commands/commands.h"

namespace weft {
namespace {

/// The command's reply, with the number or short text that the client gave in order to recognise it.
osc::Bytes tagged_reply(const CommandCall& call) {
  if (call.arguments.empty()) return write_message(call.command.reply, {});
  const auto* text = std::get_if<std::string>(call.arguments.data());
  const osc::Argument tag = text != nullptr ? osc::Argument(printable(*text, limits::kMaxClientNameBytes))
                                            : osc::Argument(number_argument(call.arguments[0], "N"));
  return write_message(call.command.reply, {&tag, 1});
}

// KEY has been checked already, by AccessControl.
void plan_hello(CommandCall& call, ClientRegistry& clients, LimitedLog& log) {
  const Arguments arguments = call.arguments;
  const std::string name = printable(name_argument(arguments[0], "NAME"), limits::kMaxClientNameBytes);
  if (name.size() > limits::kMaxClientNameBytes - 8 && name != name_argument(arguments[0], "NAME"))
    warn("the name is cut to '{}'", name);
  const double port = arguments.size() > 1 ? std::round(number_argument(arguments[1], "REPLY_PORT")) : 0;
  if (port < 0 || port > UINT16_MAX)
    throw Refusal(Fault::kValue, "REPLY_PORT must be 0 to 65535, not {:g}", port);
  const Client& sender = *call.planner.client();
  const PerformerPtr earlier = clients.find_performer(sender.peer().host(), name);
  if (earlier && sender.performer->name.empty()) call.planner.act_as(earlier);
  call.then([&clients, &log, name, port, reply = call.new_reply()](const ClientPtr& client) mutable {
    const bool renamed = clients.set_name(*client, name, static_cast<uint16_t>(port));
    client->send(reply.text(name).text(WEFT_VERSION));
    if (renamed) log.info("hello from " + client->label());
  });
}

void plan_bye(CommandCall& call, ClientRegistry& clients) {
  call.then([&clients](const ClientPtr& client) { clients.sign_off(*client); });
}

void plan_list_clients(CommandCall& call, const ClientRegistry& clients) {
  call.reply_list([&clients] {
    std::vector<CommandCall::Row> rows;
    clients.for_each([&](const Client& client) {
      if (!client.local()) rows.push_back({client.performer->name, client.peer().address()});
    });
    return rows;
  });
}

void plan_ping(CommandCall& call) {
  call.then([reply = tagged_reply(call)](const ClientPtr& client) { client->send(reply); });
}

void check_sync_room(const Client& client) {
  if (client.waiting_syncs() >= limits::kMaxWaitingSyncs)
    throw Refusal(Fault::kLimit, "{} of your syncs are waiting already", limits::kMaxWaitingSyncs);
}

void plan_sync(CommandCall& call) {
  check_sync_room(*call.planner.client());
  call.then([reply = tagged_reply(call)](const ClientPtr& client) {
    check_sync_room(*client);
    client->add_sync(reply);
  });
}

}  // namespace

std::vector<ServerCommand> client_commands(ClientRegistry& clients, LimitedLog& log) {
  // clang-format off
  return {
      {"/server/hello", "NAME [REPLY_PORT [KEY]]", "/welcome", with(plan_hello, clients, log),
       "Names the client, and replies `/welcome NAME VERSION`. Replies then go to REPLY_PORT; 0 is the source port."},
      {"/server/bye", "", "", with(plan_bye, clients),
       "Drops the client's subscriptions and claims."},
      {"/server/clients", "", "/server/clients", with(plan_list_clients, clients),
       "Replies `/server/clients NAME ADDRESS` for each client, then `/done`."},
      {"/server/ping", "[N]", "/pong", plan_ping,
       "Replies `/pong [N]`."},
      {"/server/sync", "[N]", "/synced", plan_sync,
       "Replies `/synced [N]` once all that the client sent for immediate effect, loads included, is in force."},
  };
  // clang-format on
}

}  // namespace weft

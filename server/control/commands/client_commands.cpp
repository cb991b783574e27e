#include <spdlog/spdlog.h>

#include "base/text.h"
#include "control/commands/commands.h"

namespace weft {
namespace {

void plan_hello(Planner& planner, Arguments arguments) {
  const std::string name = printable(name_argument(arguments[0], "NAME"), limits::kMaxClientNameBytes);
  const double port = arguments.size() > 1 ? std::round(number_argument(arguments[1], "REPLY_PORT")) : 0;
  if (port < 0 || port > UINT16_MAX)
    throw Refusal(Fault::kValue, "REPLY_PORT must be 0 to 65535, not {:g}", port);
  const PerformerPtr earlier = planner.hub().clients.performer_called(planner.client()->peer().host(), name);
  if (earlier && planner.client()->performer->name.empty()) planner.act_as(earlier);
  planner.add_effect([&hub = planner.hub(), client = planner.client(), name, port] {
    const bool renamed = hub.clients.name(*client, name, static_cast<uint16_t>(port));
    client->send(osc::Writer("/welcome").text(name).text(WEFT_VERSION));
    if (renamed && hub.commons.log_limit.take(hub.commons.now.seconds))
      spdlog::info("hello from {}", client->label());
  });
}

void plan_bye(Planner& planner, Arguments /*arguments*/) {
  planner.add_effect([&hub = planner.hub(), client = planner.client()] { hub.clients.dismiss(*client); });
}

/// A branch such as `/fern` stands for all that is below it.
osc::Pattern claim_pattern(Planner& planner, const osc::Argument& argument) {
  const std::string& text = text_argument(argument, "PATTERN");
  osc::Pattern given = planner.pattern(text);
  const bool whole = text.ends_with("//*") || find_server_command(text) != nullptr;
  if (whole || !planner.hub().directory.match(given, planner.when()).empty() || awaits_instrument(given))
    return given;
  return planner.pattern(text + "//*");
}

/// Holds each of `targets` where it is, if somebody else set it gliding.
void halt_glides(Hub& hub, const std::vector<Target>& targets, const Performer& holder) {
  auto halt = std::make_unique<Transaction>();
  for (const auto& [node, entry] : targets) {
    const auto glider = node->gliders.find(entry->index);
    node->values.advance_to(hub.engine.frame());
    if (glider == node->gliders.end() || glider->second.lock().get() == &holder ||
        !node->values.moving(*entry))
      continue;
    const std::span<const float> now = node->values.all(param_of(*entry));
    halt->steps.push_back(
        {.kind = Command::Kind::kWrite, .node = node, .entry = entry, .values = {now.begin(), now.end()}});
  }
  if (!halt->steps.empty()) hub.pipeline.submit(std::move(halt));
}

void plan_claim(Planner& planner, Arguments arguments) {
  Hub& hub = planner.hub();
  const osc::Pattern pattern = claim_pattern(planner, arguments[0]);
  std::vector<Target> targets = hub.directory.match(pattern, planner.when());
  if (targets.empty() && !awaits_instrument(pattern) && pattern.text() != "/out/record")
    throw planner.unknown(std::get<std::string>(arguments[0]));
  hub.claims.check(*planner.actors().sender, pattern, targets);
  planner.add_refusable_effect("/server/claim",
                               [&hub, client = planner.client(), pattern, targets = std::move(targets)] {
                                 if (client->gone) return;
                                 hub.claims.check(*client->performer, pattern, targets);
                                 hub.claims.add(client->performer, pattern);
                                 halt_glides(hub, targets, *client->performer);
                               });
}

void plan_release(Planner& planner, Arguments arguments) {
  const osc::Pattern given =
      planner.pattern(arguments.empty() ? "//*" : text_argument(arguments[0], "PATTERN"));
  const osc::Pattern below = planner.pattern(given.text() + "//*");
  planner.add_effect([&hub = planner.hub(), client = planner.client(), given, below] {
    for (const osc::Pattern* pattern : {&given, &below}) hub.claims.release(*client->performer, *pattern);
    // A claim goes whole or not at all, which the client must not mistake for a release.
    for (const auto& claim : hub.claims.all()) {
      if (claim->holder != client->performer || !claim->pattern.matches(given.text())) continue;
      client->refuse("/server/release", Refusal(Fault::kValue, "{} lies within your claim {}; release that",
                                                given.text(), claim->pattern.text()));
    }
  });
}

void plan_claims(Planner& planner, Arguments /*arguments*/) {
  planner.add_effect([&hub = planner.hub(), client = planner.client()] {
    for (const auto& claim : hub.claims.all()) {
      client->send(osc::Writer("/server/claims")
                       .text(claim->pattern.text())
                       .text(claim->holder->name)
                       .text(claim->holder->host));
    }
    client->send(osc::Writer("/done").text("/server/claims"));
  });
}

void plan_clients(Planner& planner, Arguments /*arguments*/) {
  planner.add_effect([&hub = planner.hub(), client = planner.client()] {
    hub.clients.for_each([&](const Client& other) {
      if (!other.local())
        client->send(osc::Writer("/server/clients").text(other.performer->name).text(other.peer().address()));
    });
    client->send(osc::Writer("/done").text("/server/clients"));
  });
}

}  // namespace

std::vector<ServerCommand> performer_commands() {
  // clang-format off
  return {
      {"/server/hello", "NAME [REPLY_PORT [KEY]]", "Names the client, and replies `/welcome NAME VERSION`. Replies then go to REPLY_PORT; 0 is the source port.", plan_hello},
      {"/server/bye", "", "Drops the client's subscriptions and claims.", plan_bye},
      {"/server/claim", "PATTERN", "Keeps others from writing what it matches. A branch such as `/fern` stands for all below it.", plan_claim},
      {"/server/release", "[PATTERN]", "Ends the client's claims that lie within the pattern, or all of them.", plan_release},
      {"/server/claims", "", "Replies `/server/claims PATTERN NAME HOST` for each claim, then `/done`.", plan_claims},
      {"/server/clients", "", "Replies `/server/clients NAME ADDRESS` for each client, then `/done`.", plan_clients},
  };
  // clang-format on
}

}  // namespace weft

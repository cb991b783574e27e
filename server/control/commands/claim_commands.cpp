#include "control/commands/commands.h"

namespace weft {
namespace {

/// The pattern that was given, or if that is a branch such as `/NAME`, all that is below it.
osc::Pattern claim_pattern(CommandCall& call, const AddressTree& tree, const CommandTable& commands) {
  const std::string& text = text_argument(call.arguments[0], "PATTERN");
  osc::Pattern given = call.planner.parse_pattern(text);
  if (text.ends_with("//*") || commands.find(text) != nullptr ||
      !tree.match(given, call.planner.at_seconds()).empty() || may_match_future_instrument(given))
    return given;
  return call.planner.parse_pattern(text + "//*");
}

/// Stops each of `targets` at its present value, if somebody other than `holder` set it gliding.
void halt_glides(const std::vector<Target>& targets, const Performer& holder, const Engine& engine,
                 Scheduler& scheduler) {
  auto halt = std::make_unique<Transaction>();
  for (const Target& target : targets) {
    Node& node = *target.node;
    const auto owner = node.glide_owners.find(target.entry->index);
    node.values.advance_to(engine.frame());
    if (owner == node.glide_owners.end() || owner->second.lock().get() == &holder ||
        !node.values.moving(*target.entry))
      continue;
    const std::span<const float> now = node.values.all(param_of(*target.entry));
    halt->steps.push_back({WriteValues{target, {now.begin(), now.end()}}});
  }
  if (!halt->steps.empty()) scheduler.submit(std::move(halt));
}

void plan_claim(CommandCall& call, Claims& claims, const AddressTree& tree, const CommandTable& commands,
                const Engine& engine, Scheduler& scheduler) {
  const osc::Pattern pattern = claim_pattern(call, tree, commands);
  std::vector<Target> targets = tree.match(pattern, call.planner.at_seconds());
  const ServerCommand* command = commands.find(pattern.text());
  if (targets.empty() && !may_match_future_instrument(pattern) && (command == nullptr || !command->claimable))
    throw call.planner.unknown_address(std::get<std::string>(call.arguments[0]));
  claims.check(*call.planner.requester().sender, pattern, targets);
  call.then([&claims, &engine, &scheduler, pattern, targets = std::move(targets)](const ClientPtr& client) {
    if (client->removed) return;
    claims.check(*client->performer, pattern, targets);
    claims.add(client->performer, pattern);
    halt_glides(targets, *client->performer, engine, scheduler);
  });
}

void plan_release(CommandCall& call, Claims& claims) {
  const osc::Pattern given =
      call.arguments.empty() ? call.planner.parse_pattern("//*") : call.pattern_argument(0);
  const osc::Pattern below = call.planner.parse_pattern(given.text() + "//*");
  call.then([&claims, given, below, &address = call.command.address](const ClientPtr& client) {
    for (const osc::Pattern* pattern : {&given, &below}) claims.release(*client->performer, *pattern);
    // A part of a claim cannot be released. Say so, or the client would think that it had been.
    for (const auto& claim : claims.all()) {
      if (claim->holder != client->performer || !claim->pattern.matches(given.text())) continue;
      client->refuse(address, Refusal(Fault::kValue, "{} lies within your claim {}; release that",
                                      given.text(), claim->pattern.text()));
    }
  });
}

void plan_list_claims(CommandCall& call, const Claims& claims) {
  call.reply_list([&claims] {
    std::vector<CommandCall::Row> rows;
    for (const auto& claim : claims.all())
      rows.push_back({claim->pattern.text(), claim->holder->name, claim->holder->host});
    return rows;
  });
}

}  // namespace

std::vector<ServerCommand> claim_commands(Claims& claims, const AddressTree& tree,
                                          const CommandTable& commands, const Engine& engine,
                                          Scheduler& scheduler) {
  // clang-format off
  return {
      {"/server/claim", "PATTERN", "", with(plan_claim, claims, tree, commands, engine, scheduler),
       "Keeps others from writing what it matches. A branch such as `/NAME` stands for all below it."},
      {"/server/release", "[PATTERN]", "", with(plan_release, claims),
       "Ends the client's claims that lie within the pattern, or all of them."},
      {"/server/claims", "", "/server/claims", with(plan_list_claims, claims),
       "Replies `/server/claims PATTERN NAME HOST` for each claim, then `/done`."},
  };
  // clang-format on
}

}  // namespace weft

#include <algorithm>

#include "control/commands/commands.h"
#include "control/tree/entry_text.h"

namespace weft {
namespace {

void plan_subscribe(CommandCall& call, Publisher& publisher, const AddressTree& tree) {
  const osc::Pattern pattern = call.pattern_argument(0);
  Publisher::Delivery delivery{Publisher::kDefaultRateHz};
  if (call.arguments.size() > 1)
    delivery.hz = clamped_argument(call.arguments[1], "HZ", limits::kMinStreamRate, limits::kMaxStreamRate);
  if (call.arguments.size() > 2)
    delivery.form = osc::parse_stream_form(text_argument(call.arguments[2], "FORM"));
  const std::vector<Target> targets = tree.match(pattern, call.planner.at_seconds());
  if (targets.empty() && !may_match_future_instrument(pattern))
    throw call.planner.unknown_address(pattern.text());
  if (targets.size() == 1 && targets[0].entry->kind == Entry::Kind::kAction)
    throw Refusal(Fault::kType, "{} is an action, which has no value to follow", targets[0].address());
  publisher.check_room(*call.planner.client(), pattern);
  call.then([&publisher, pattern, delivery](const ClientPtr& client) {
    if (client->removed) return;
    publisher.subscribe(client, pattern, delivery);
  });
}

void plan_unsubscribe(CommandCall& call, Publisher& publisher) {
  call.then([&publisher, pattern = call.pattern_argument(0)](const ClientPtr& client) {
    publisher.unsubscribe(*client, pattern);
  });
}

void plan_list_addresses(CommandCall& call, const AddressTree& tree, const CommandTable& commands) {
  std::vector<CommandCall::Row> rows;
  const auto add_matches = [&](const std::string& text) {
    const osc::Pattern pattern = call.planner.parse_pattern(text);
    for (const ServerCommand& command : commands.all()) {
      if (pattern.matches(command.address))
        rows.push_back({command.address, "command", "", command.usage, "", "", command.description});
    }
    for (const Target& target : tree.match(pattern, call.planner.at_seconds())) {
      const Entry& entry = *target.entry;
      rows.push_back({target.address(), std::string(kind_name(entry.kind)), type_tags(entry),
                      entry.signature(), range_text(entry), unit_text(entry), entry.description});
    }
  };
  const std::string given = call.arguments.empty() ? "/" : text_argument(call.arguments[0], "PATTERN");
  add_matches(given);
  if (rows.empty()) add_matches(given + "//*");  // a branch stands for all that is below it
  if (rows.empty()) throw call.planner.unknown_address(given);
  call.reply_list([rows = std::move(rows)] { return rows; });
}

}  // namespace

std::vector<ServerCommand> query_commands(Publisher& publisher, const AddressTree& tree,
                                          const CommandTable& commands) {
  // clang-format off
  return {
      {"/server/subscribe", "PATTERN [HZ [FORM]]", "", with(plan_subscribe, publisher, tree),
       "Sends streams at that rate (30), and parameters now and on each change. FORM is `chunks`, `records` or `blob`."},
      {"/server/unsubscribe", "PATTERN", "", with(plan_unsubscribe, publisher),
       "Stops all that the pattern matches."},
      {"/server/list", "[PATTERN]", "/server/list", with(plan_list_addresses, tree, commands),
       "Replies `/server/list ADDRESS KIND TYPES USAGE RANGE UNIT TEXT` for each address, then `/done`."},
  };
  // clang-format on
}

}  // namespace weft

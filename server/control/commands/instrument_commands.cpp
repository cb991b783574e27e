#include <algorithm>

#include "base/text.h"
#include "control/commands/commands.h"
#include "instruments/catalogue.h"

namespace weft {
namespace {

void plan_new(CommandCall& call) {
  const InstrumentType& type = instrument_type(text_argument(call.arguments[0], "TYPE"));
  call.planner.plan_start(type, text_argument(call.arguments[1], "NAME"));
}

void plan_free(CommandCall& call, const AddressTree& tree) {
  const std::string& given = text_argument(call.arguments[0], "NAME");
  const osc::Pattern pattern = call.planner.parse_pattern(given.starts_with('/') ? given : "/" + given);
  std::vector<std::string> others;
  bool found = false;
  for (const NodePtr& node : tree.nodes()) {
    if (!node->is_instrument() || !node->exists_at(call.planner.at_seconds())) continue;
    if (pattern.matches("/" + node->name)) {
      call.planner.plan_stop(node);
      found = true;
    } else {
      others.push_back(node->name);
    }
  }
  if (found) return;
  throw Refusal(Fault::kUnknown, "there is no instrument '{}'{}", printable(given, 64),
                others.empty() ? "" : fmt::format("; the nearest is '{}'", nearest_word(given, others)));
}

void plan_glide(CommandCall& call) {
  const double seconds = glide_argument(call.arguments[1]);
  call.planner.plan_writes(call.planner.require_targets(text_argument(call.arguments[0], "ADDRESS")),
                           call.arguments.subspan(2), seconds);
}

void plan_panic(CommandCall& call, const AddressTree& tree, Scheduler& scheduler) {
  Planner& planner = call.planner;
  planner.add({CancelTimedBatches{}});
  planner.add_callback([&scheduler] { scheduler.clear_schedule(); });
  const Target speaker_test{tree.master(), &master_table()[master_table().test_channel.index]};
  planner.add({.operation = RunAction{speaker_test, {0}}, .overrides_claims = true});
  // Instruments start their own voices. Ending the voices would not be enough: the sound would be back at
  // once.
  for (const NodePtr& node : tree.nodes()) {
    if (!node->is_instrument() || !node->exists_at(planner.at_seconds())) continue;
    const Target play{node, &node->table[node->type->table.play.index]};
    planner.add({.operation = WriteValues{play, {0}}, .echo_to_sender = true, .overrides_claims = true});
  }
}

}  // namespace

std::vector<ServerCommand> instrument_commands(const AddressTree& tree, Scheduler& scheduler) {
  std::vector<std::string> type_names(catalogue().size());
  std::ranges::transform(catalogue(), type_names.begin(), &InstrumentType::name);
  // clang-format off
  return {
      {.address = "/server/new", .usage = "TYPE NAME", .plan = plan_new,
       .description = "Makes an instrument at `/NAME`, which plays at once.",
       .first_argument_choices = type_names},
      {"/server/free", "NAME", "", with(plan_free, tree),
       "Fades an instrument out and removes it. NAME may be a pattern."},
      {"/server/glide", "ADDRESS SECONDS VALUE...", "", plan_glide,
       "Moves a parameter in a straight line. ADDRESS may be a pattern."},
      {"/server/panic", "", "", with(plan_panic, tree, scheduler),
       "Clears the schedule, and fades everything out by setting each `play` to 0, claimed or not. `/*/play 1` resumes."},
  };
  // clang-format on
}

}  // namespace weft

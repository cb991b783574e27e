#include "base/text.h"
#include "base/text_file.h"
#include "control/commands/commands.h"
#include "control/scene_file/scene.h"

namespace weft {
namespace {

void plan_add_mapping(CommandCall& call, Mappings& mappings, const MappingChecks& checks) {
  call.then([&mappings, mapping = checks.parse_and_check(call.planner, call.arguments)](
                const ClientPtr& client) { mappings.add(mapping, client); });
}

/// Whether it drives a gain, and the user has said nothing about how.
bool wants_fader_curve(Planner& planner, const Mapping& mapping) {
  const auto says_how = [](const osc::Argument& argument) {
    const auto* word = std::get_if<std::string>(&argument);
    return word != nullptr && (lower_case(*word) == "curve" || lower_case(*word) == "out");
  };
  const std::vector<Target> targets = planner.find_targets(mapping.target);
  if (targets.empty() || std::ranges::any_of(Arguments(mapping.arguments).subspan(3), says_how)) return false;
  const Entry& entry = *targets[0].entry;
  return entry.name.ends_with("gain") && !entry.fields.empty() && entry.fields[0].unit == "dB";
}

void plan_learn_mapping(CommandCall& call, Mappings& mappings, const MappingChecks& checks,
                        const PlanningContext& planning, const ControlClock& clock) {
  // Check all but the source now, so that the user learns of a mistake before moving a control.
  const Arguments given = call.arguments;
  std::vector<osc::Argument> trial = {given[0], "/learned", given[1], "take", 1.0};
  trial.insert(trial.end(), given.begin() + 2, given.end());
  const Mapping checked = checks.parse_and_check(call.planner, trial);
  std::vector<osc::Argument> arguments(given.begin(), given.end());
  if (wants_fader_curve(call.planner, checked)) arguments.insert(arguments.end(), {"curve", "fader"});

  const auto add_learned = [&planning, &command = call.command,
                            client = call.planner.client()](const std::vector<osc::Argument>& definition) {
    const std::optional<Refusal> refusal = planning.plan_now(client, [&](Planner& planner) {
      planner.plan_message({"/mapping/add", definition});
      planner.add_callback(
          [client, reply = write_message(command.reply, definition)] { client->send(reply); });
    });
    if (refusal) client->refuse(command.address, *refusal);
  };
  const MappingLearner::Request request{call.planner.client(), call.command.address, arguments, add_learned};
  call.planner.add_callback(
      [&mappings, &clock, request] { mappings.learner().start(request, clock.seconds()); });
}

void plan_remove_mappings(CommandCall& call, Mappings& mappings) {
  const std::string given = name_argument(call.arguments[0], "NAME");
  const osc::Pattern pattern = call.planner.parse_pattern("/" + given);
  bool found = false;
  for (const auto& item : mappings.all()) {
    if (!pattern.matches("/" + item.first)) continue;
    MappingChecks::require_unclaimed(call.planner, item.second.definition());
    call.planner.add_callback([&mappings, name = item.first] { mappings.remove(name); });
    found = true;
  }
  if (!found)
    throw Refusal(Fault::kUnknown, "there is no mapping '{}'; /mapping/list names them",
                  printable(given, 64));
}

void plan_list_mappings(CommandCall& call, const Mappings& mappings) {
  call.reply_list([&mappings] {
    std::vector<CommandCall::Row> rows;
    for (const auto& [name, mapping] : mappings.all()) rows.push_back(mapping.definition().arguments);
    return rows;
  });
}

void plan_load_mappings(CommandCall& call, Mappings& mappings, const FileAccess& files) {
  const std::string& name = text_argument(call.arguments[0], "FILE");
  const std::filesystem::path path =
      files.path_to_read(*call.planner.client(), with_extension(name, ".toml"));
  const Scene file = parse_scene(read_text_file(path), name, {});
  if (!file.instrument_lines.empty() || file.later_lines.empty()) {
    throw Refusal(Fault::kFile,
                  "'{}' is no mapping file: those have [mapping.NAME] tables, and no instruments", name);
  }
  if (file.settings != Settings{} || !file.stream_targets.empty())
    warn("{}: the server options and streams in a mapping file are ignored", name);
  for (const Scene::Line& line : file.later_lines) {
    try {
      const WarningPlace place(line.location);
      if (line.message.address == call.command.address)
        throw Refusal(Fault::kFile, "a mapping file cannot load others");
      const std::string& address = line.message.address;
      if (!osc::is_pattern(address) && call.planner.awaits_instrument(address)) {
        warn("{} waits, as {}", printable(address, 200), call.planner.unknown_address(address).what());
        call.then([&mappings, message = line.message](const ClientPtr& client) {
          mappings.send_when_instrument_exists(client, message);
        });
      } else {
        call.planner.plan_message(line.message);
      }
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.fault(), "{}: {}", line.location, refusal.what());
    }
  }
  call.planner.add({ReportDone{call.command.address}});
}

}  // namespace

std::vector<ServerCommand> mapping_commands(Mappings& mappings, const MappingChecks& checks,
                                            const PlanningContext& planning, const FileAccess& files,
                                            const ControlClock& clock) {
  // clang-format off
  return {
      {"/mapping/add", "NAME SOURCE TARGET [OPTION VALUE...]", "", with(plan_add_mapping, mappings, checks),
       "Has an incoming address, a stream or `lfo` drive a parameter or an action. It replaces any mapping of that name."},
      {"/mapping/learn", "NAME TARGET [OPTION VALUE...]", "/mapping/learned", with(plan_learn_mapping, mappings, checks, planning, clock),
       "The same, from the next control that is moved. Replies `/mapping/learned` with what it added."},
      {"/mapping/remove", "NAME", "", with(plan_remove_mappings, mappings),
       "Removes a mapping. NAME may be a pattern."},
      {"/mapping/list", "", "/mapping/list", with(plan_list_mappings, mappings),
       "Replies `/mapping/list` with the arguments that made each mapping, then `/done`."},
      {"/mapping/load", "FILE", "", with(plan_load_mappings, mappings, files),
       "Adds the mappings of a TOML file."},
  };
  // clang-format on
}

}  // namespace weft

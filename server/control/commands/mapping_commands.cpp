#include "base/text.h"
#include "base/text_file.h"
#include "control/commands/commands.h"
#include "control/scene_file/scene.h"

namespace weft {
namespace {

void plan_add(Planner& planner, Arguments arguments) {
  Mapping mapping = Mapping::parse(arguments);
  planner.hub().mappings.check(mapping, planner);
  planner.add_refusable_effect("/mapping/add",
                               [&hub = planner.hub(), client = planner.client(), mapping]() mutable {
                                 mapping.maker = client->performer;
                                 hub.mappings.add(mapping);
                               });
}

void plan_learn(Planner& planner, Arguments arguments) {
  // All but the source can be checked now, while the user is still looking.
  std::vector<osc::Argument> trial = {arguments[0], "/learned", arguments[1], "take", 1.0};
  trial.insert(trial.end(), arguments.begin() + 2, arguments.end());
  Mapping mapping = Mapping::parse(trial);
  planner.hub().mappings.check(mapping, planner);
  planner.add_effect([&hub = planner.hub(), client = planner.client(),
                      request = std::vector(arguments.begin(), arguments.end())] {
    hub.mappings.learner().start(client, request, hub.commons.now.seconds);
  });
}

void plan_remove(Planner& planner, Arguments arguments) {
  const std::string given = name_argument(arguments[0], "NAME");
  const osc::Pattern pattern = planner.pattern("/" + given);
  bool found = false;
  for (const auto& item : planner.hub().mappings.all()) {
    if (!pattern.matches("/" + item.first)) continue;
    Mappings::check_claims(item.second, planner);
    planner.add_effect([&hub = planner.hub(), name = item.first] { hub.mappings.remove(name); });
    found = true;
  }
  if (!found)
    throw Refusal(Fault::kUnknown, "there is no mapping '{}'; /mapping/list names them",
                  printable(given, 64));
}

void plan_mapping_list(Planner& planner, Arguments /*arguments*/) {
  planner.add_effect([&hub = planner.hub(), client = planner.client()] {
    for (const auto& [name, mapping] : hub.mappings.all()) {
      osc::Writer line("/mapping/list");
      for (const osc::Argument& argument : mapping.definition) append_argument(line, argument);
      client->send(line);
    }
    client->send(osc::Writer("/done").text("/mapping/list"));
  });
}

void plan_mapping_load(Planner& planner, Arguments arguments) {
  const std::string& name = text_argument(arguments[0], "FILE");
  const Scene file = parse_scene(read_text_file(planner.find_file(with_extension(name, ".toml"))), name, {});
  if (!file.lines.empty() || file.mapping_lines.empty()) {
    throw Refusal(Fault::kFile,
                  "'{}' is no mapping file: those have [mapping.NAME] tables, and no instruments", name);
  }
  for (const Scene::Line& line : file.mapping_lines) {
    try {
      if (line.message.address == "/mapping/load")
        throw Refusal(Fault::kFile, "a mapping file cannot load others");
      planner.plan(line.message);
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.fault(), "{}: {}", line.place, refusal.what());
    }
  }
  planner.add({.promise = "/mapping/load"});
}

}  // namespace

std::vector<ServerCommand> mapping_commands() {
  // clang-format off
  return {
      {"/mapping/add", "NAME SOURCE TARGET [OPTION VALUE...]", "Has an incoming address, a stream or `lfo` drive a parameter or an action. It replaces any mapping of that name.", plan_add},
      {"/mapping/learn", "NAME TARGET [OPTION VALUE...]", "The same, from the next control that is moved. Replies `/mapping/learned` with what it added.", plan_learn},
      {"/mapping/remove", "NAME", "NAME may be a pattern.", plan_remove},
      {"/mapping/list", "", "Replies `/mapping/list` with the arguments that made each mapping, then `/done`.", plan_mapping_list},
      {"/mapping/load", "FILE", "Adds the mappings of a TOML file.", plan_mapping_load},
  };
  // clang-format on
}

}  // namespace weft

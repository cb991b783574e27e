#include "base/text.h"
#include "control/commands/commands.h"

namespace weft {
namespace {

/// A fader's steps are bridged by a glide this long.
constexpr double kMorphSeconds = 0.03;

std::filesystem::path preset_file(const Planner& planner, const osc::Argument& argument) {
  const std::string name = name_argument(argument, "NAME");
  if (name.empty() || name.size() > limits::kMaxPresetNameBytes || name.starts_with('.') ||
      name.find_first_of("/\\") != std::string::npos) {
    throw Refusal(Fault::kValue,
                  "'{}' is no name for a preset: use 1 to {} bytes, with no slash, and no dot in front",
                  printable(name, 80), limits::kMaxPresetNameBytes);
  }
  return planner.place_to_write("presets/" + name + ".toml");
}

/// Writes what differs, so that a model is not restarted by the seed that it has already.
void plan_part(Planner& planner, const Preset::Part& part, double seconds) {
  Hub& hub = planner.hub();
  NodePtr node = hub.directory.find_node(part.name, planner.when());
  if (!node) {
    planner.plan({"/server/new", {part.type->name, part.name}});
    node = hub.directory.find_node(part.name, planner.when());
    seconds = 0;
  } else if (node->type != part.type) {
    throw Refusal(Fault::kValue, "the preset has '{}' as a {}, but it is a {}; free it first", part.name,
                  part.type->name, node->type->name);
  }
  bool overwritten = false;  // by what an earlier value implies, as `shape` does the maps
  for (const auto& [index, value] : part.values) {
    const Entry& entry = node->table[index];
    // Until a timetag or a load comes due, nobody knows what the values will be.
    const bool known = !planner.timed() && node->loads == 0;
    const bool restarts = node->type != nullptr && index == node->type->table.seed.index;
    const bool same = value == Preset::destination(*node, entry);
    if (same && (restarts || (known && (!overwritten || entry.is_file())))) continue;
    if (planner.passes_over({node, &entry})) continue;
    overwritten = overwritten || entry.implies;
    Step step{.kind = entry.is_file() ? Command::Kind::kAsset : Command::Kind::kWrite,
              .node = node,
              .entry = &entry,
              .values = value.numbers};
    // The file's name passed the checks when it was set.
    if (entry.is_file())
      step.source =
          std::make_unique<MediaSource>(hub.media.find(*entry.fields[0].format, value.file, Trust::kLocal));
    if (entry.can_glide || entry.is_file())
      step.glide_frames = std::llround(seconds * hub.engine.sample_rate());
    step.unasked = true;
    planner.add(std::move(step));
  }
}

void plan_preset_save(Planner& planner, Arguments arguments) {
  Hub& hub = planner.hub();
  const std::filesystem::path file = preset_file(planner, arguments[0]);
  const std::string given = arguments.size() > 1 ? text_argument(arguments[1], "PATTERN") : "/";
  std::vector<Target> targets = planner.matches(given);
  if (targets.empty()) targets = planner.matches(given + "//*");
  if (Preset::of(targets).parts.empty()) throw planner.unknown(given);
  planner.count_save();
  planner.add_effect([&hub, client = planner.client(), ticket = planner.client()->ticket(), file,
                      targets = std::move(targets)] {
    auto promise = std::make_shared<PendingDone>(client, "/preset/save", ticket);
    ++client->loads;
    hub.presets.save(file, Preset::of(targets), hub.pipeline.loader(),
                     [promise, client](const std::optional<Refusal>& failure) {
                       --client->loads;
                       if (failure) promise->refuse(*failure);
                     });
  });
  planner.wait_for_loads();
}

void plan_preset_load(Planner& planner, Arguments arguments) {
  const double seconds = arguments.size() > 1 ? std::clamp(number_argument(arguments[1], "SECONDS"), 0.0,
                                                           limits::kMaxGlideSeconds)
                                              : 0;
  const auto preset = planner.hub().presets.fetch(preset_file(planner, arguments[0]));
  for (const Preset::Part& part : preset->parts) plan_part(planner, part, seconds);
  planner.add({.promise = "/preset/load"});
}

void plan_morph(Planner& planner, Arguments arguments) {
  PresetStore& shelf = planner.hub().presets;
  const auto amount = static_cast<float>(std::clamp(number_argument(arguments[2], "AMOUNT"), 0.0, 1.0));
  const auto from = shelf.fetch(preset_file(planner, arguments[0]));
  const Preset blend = Preset::between(*from, *shelf.fetch(preset_file(planner, arguments[1])), amount);
  for (const Preset::Part& part : blend.parts) plan_part(planner, part, kMorphSeconds);
}

void plan_preset_list(Planner& planner, Arguments /*arguments*/) {
  planner.add_effect([client = planner.client(), folder = preset_file(planner, "any").parent_path()] {
    for (const std::string& name : PresetStore::names_in(folder))
      client->send(osc::Writer("/preset/name").text(name));
    client->send(osc::Writer("/done").text("/preset/list"));
  });
}

}  // namespace

std::vector<ServerCommand> preset_commands() {
  // clang-format off
  return {
      {"/preset/save", "NAME [PATTERN]", "Saves every parameter, or those that the pattern or branch matches, under `--state-dir`.", plan_preset_save},
      {"/preset/load", "NAME [SECONDS]", "Glides to a preset, and makes any of its instruments that are missing.", plan_preset_load},
      {"/preset/morph", "A B AMOUNT", "Sets what lies between two presets, from A at 0 to B at 1.", plan_morph},
      {"/preset/list", "", "Replies `/preset/name NAME` for each, then `/done`.", plan_preset_list},
  };
  // clang-format on
}

}  // namespace weft

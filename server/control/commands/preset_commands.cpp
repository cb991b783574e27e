#include <algorithm>

#include "base/text.h"
#include "control/commands/commands.h"
#include "control/presets/preset_planning.h"

namespace weft {
namespace {

/// Each move of a morph glides for this long, which hides a fader's steps.
constexpr double kMorphGlideSeconds = 0.03;

std::filesystem::path preset_file(const CommandCall& call, const FileAccess& files,
                                  const osc::Argument& argument) {
  const std::string name = name_argument(argument, "NAME");
  if (name.empty() || name.size() > limits::kMaxPresetNameBytes || name.starts_with('.') ||
      name.find_first_of("/\\") != std::string::npos) {
    throw Refusal(Fault::kValue,
                  "'{}' is no name for a preset: use 1 to {} bytes, with no slash, and no dot in front",
                  printable(name, 80), limits::kMaxPresetNameBytes);
  }
  return files.path_to_write(*call.planner.client(), "presets/" + name + ".toml");
}

void plan_save_preset(CommandCall& call, PresetStore& presets, const FileAccess& files) {
  Planner& planner = call.planner;
  const std::filesystem::path file = preset_file(call, files, call.arguments[0]);
  const std::string given = call.arguments.size() > 1 ? text_argument(call.arguments[1], "PATTERN") : "/";
  std::vector<Target> targets = planner.find_targets(given);
  if (targets.empty()) targets = planner.find_targets(given + "//*");
  if (Preset::capture(targets).sections.empty()) throw planner.unknown_address(given);
  planner.reserve_file_job();
  planner.wait_for_file_jobs();  // so that a file which is still loading is saved too
  call.then([&presets, &address = call.command.address, sync_token = planner.client()->sync_token(), file,
             targets = std::move(targets)](const ClientPtr& client) {
    ++client->pending_file_jobs;
    presets.save(file, Preset::capture(targets),
                 [client, done = std::make_shared<PendingDone>(client, address, sync_token)](
                     const std::optional<Refusal>& failure) {
                   --client->pending_file_jobs;
                   if (failure) done->fail(*failure);
                 });
  });
}

void plan_load_preset(CommandCall& call, PresetStore& presets, const AddressTree& tree,
                      const MediaLibrary& media, const FileAccess& files) {
  const double seconds = call.arguments.size() > 1 ? glide_argument(call.arguments[1]) : 0;
  plan_preset(call.planner, tree, media, *presets.load(preset_file(call, files, call.arguments[0])), seconds);
  call.planner.add({ReportDone{call.command.address}});
}

void plan_morph(CommandCall& call, PresetStore& presets, const AddressTree& tree, const MediaLibrary& media,
                const FileAccess& files) {
  const auto amount = static_cast<float>(clamped_argument(call.arguments[2], "AMOUNT", 0, 1));
  const auto from = presets.load(preset_file(call, files, call.arguments[0]));
  const auto to = presets.load(preset_file(call, files, call.arguments[1]));
  plan_preset(call.planner, tree, media, Preset::interpolate(*from, *to, amount), kMorphGlideSeconds);
}

void plan_list_presets(CommandCall& call, const FileAccess& files) {
  call.reply_list([folder = preset_file(call, files, "any").parent_path()] {
    std::vector<CommandCall::Row> rows;
    for (const std::string& name : PresetStore::names_in(folder)) rows.push_back({name});
    return rows;
  });
}

}  // namespace

std::vector<ServerCommand> preset_commands(PresetStore& presets, const AddressTree& tree,
                                           const MediaLibrary& media, const FileAccess& files) {
  // clang-format off
  return {
      {"/preset/save", "NAME [PATTERN]", "", with(plan_save_preset, presets, files),
       "Saves every parameter, or those that the pattern or branch matches, under `--state-dir`."},
      {"/preset/load", "NAME [SECONDS]", "", with(plan_load_preset, presets, tree, media, files),
       "Glides to a preset, and makes any of its instruments that are missing.",
       {CommandMapping::Kind::kTrigger, "its presets"}},
      {"/preset/morph", "A B AMOUNT", "", with(plan_morph, presets, tree, media, files),
       "Sets what lies between two presets, from A at 0 to B at 1.",
       {CommandMapping::Kind::kFader, "its presets"}},
      {"/preset/list", "", "/preset/name", with(plan_list_presets, files),
       "Replies `/preset/name NAME` for each, then `/done`."},
  };
  // clang-format on
}

}  // namespace weft

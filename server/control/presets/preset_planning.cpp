#include "control/presets/preset_planning.h"

namespace weft {
namespace {

Operation operation_for(const Target& target, const Preset::Value& value, const MediaLibrary& media,
                        int64_t glide_frames) {
  const Entry& entry = *target.entry;
  if (!entry.is_file()) return WriteValues{target, value.numbers, entry.can_glide ? glide_frames : 0};
  // The name is trusted, because it passed the checks when it was first set.
  return LoadFile{
      .target = target,
      .source = std::make_unique<MediaSource>(media.find(*entry.fields[0].format, value.file, Trust::kLocal)),
      .glide_frames = glide_frames};
}

/// Leaves out the values that are in force already, where that can be known.
void plan_section(Planner& planner, const NodePtr& node, const Preset::Section& section,
                  const MediaLibrary& media, int64_t glide_frames) {
  // If the transaction has to wait for a timetag or a load, the values may change before it applies.
  const bool values_known = !planner.timed() && node->pending_loads == 0;
  bool numbers_implied = false;  // an earlier write sets other numbers too (see Entry::implies)
  for (const auto& [index, value] : section.values) {
    const Entry& entry = node->table[index];
    // Writing a seed restarts the model, even if it is the same seed.
    const bool is_seed = node->is_instrument() && index == node->type->table.seed.index;
    const bool may_skip = is_seed || (values_known && (!numbers_implied || entry.is_file()));
    if (may_skip && value == Preset::final_value(*node, entry)) continue;
    if (planner.skip_if_claimed({node, &entry})) continue;
    numbers_implied = numbers_implied || entry.implies;
    planner.add(
        {.operation = operation_for({node, &entry}, value, media, glide_frames), .echo_to_sender = true});
  }
}

}  // namespace

void plan_preset(Planner& planner, const AddressTree& tree, const MediaLibrary& media, const Preset& preset,
                 double glide_seconds) {
  for (const Preset::Section& section : preset.sections) {
    const NodePtr node = tree.find_node(section.name, planner.at_seconds());
    if (!node) {
      plan_section(planner, planner.plan_start(*section.type, section.name), section, media, 0);
    } else if (node->type == section.type) {
      plan_section(planner, node, section, media, planner.frames_of(glide_seconds));
    } else {
      throw Refusal(Fault::kValue, "the preset has '{}' as a {}, but it is a {}; free it first", section.name,
                    section.type->name, node->type->name);
    }
  }
}

}  // namespace weft

#include "control/presets/preset.h"

#include <algorithm>

#include "base/text.h"
#include "base/toml_file.h"
#include "base/warnings.h"
#include "control/common/arguments.h"
#include "control/scene_file/scene.h"
#include "engine/master.h"
#include "instruments/catalogue.h"

namespace weft {
namespace {

const Table& table_of(const Preset::Section& section) {
  return section.type != nullptr ? static_cast<const Table&>(section.type->table) : master_table();
}

Preset::Section& section_named(Preset& preset, const std::string& name, const InstrumentType* type) {
  const auto found = std::ranges::find(preset.sections, name, &Preset::Section::name);
  return found != preset.sections.end() ? *found : preset.sections.emplace_back(Preset::Section{name, type});
}

void read_preset_line(const osc::Message& message, Preset& preset) {
  if (message.address == "/server/new") {
    section_named(preset, std::get<std::string>(message.arguments[1]),
                  &instrument_type(std::get<std::string>(message.arguments[0])));
    return;
  }
  Preset::Section& section = section_named(preset, std::string(branch_of(message.address)), nullptr);
  const Entry& entry = *table_of(section).find(message.address.substr(section.name.size() + 2));
  if (entry.kind != Entry::Kind::kParameter) return warn("a preset fires no actions");
  if (entry.is_file() && message.arguments.size() != 1) throw Refusal(Fault::kType, "it takes one file name");
  section.values[entry.index] = entry.is_file()
                                    ? Preset::Value{{}, file_argument(entry, message.arguments[0])}
                                    : Preset::Value{check_values(entry, message.arguments)};
}

/// An instrument that an earlier release saved whole had the later parameters at their defaults, in effect.
void add_later_parameters(Preset::Section& section) {
  if (section.type == nullptr) return;
  const InstrumentTable& table = section.type->table;
  if (!section.values.contains(table.play.index) || !section.values.contains(table.seed.index)) return;
  int release = 1;
  for (const auto& [index, value] : section.values) release = std::max(release, table[index].since_release);
  for (const Entry& entry : table.entries()) {
    if (entry.since_release > release) section.values[entry.index] = {entry.defaults, entry.default_file};
  }
}

std::string toml_value(const Entry& entry, const Preset::Value& value) {
  if (entry.is_file()) return toml_quoted(value.file);
  std::vector<std::string> words;
  for (const float number : value.numbers) {
    const Field& field = entry.field_at(words.size());
    words.push_back(field.type == FieldType::kChoice ? toml_quoted(field.choices[static_cast<size_t>(number)])
                                                     : fmt::format("{}", number));
  }
  return words.size() == 1 && !entry.is_list() ? words[0] : "[" + join(words, ", ") + "]";
}

}  // namespace

Preset Preset::parse(std::string_view text, const std::string& name) {
  Preset preset;
  const Scene scene = parse_scene(text, name, {});
  for (const Scene::Line& line : scene.instrument_lines) {
    try {
      const WarningPlace place(line.location + ": " + line.message.address);
      read_preset_line(line.message, preset);
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.fault(), "{}: {}: {}", line.location, line.message.address, refusal.what());
    }
  }
  if (!scene.later_lines.empty() || scene.settings != Settings{} || !scene.stream_targets.empty())
    warn("{}: a preset sets only parameters, so its mappings, messages and options are ignored", name);
  for (const std::string& address : scene.empty_lists) {
    Section& section = section_named(preset, std::string(branch_of(address)), nullptr);
    section.values[table_of(section).find(address.substr(section.name.size() + 2))->index] = {};
  }
  if (preset.sections.empty()) throw Refusal(Fault::kFile, "{} holds no values", name);
  std::ranges::for_each(preset.sections, add_later_parameters);
  return preset;
}

Preset::Value Preset::final_value(const Node& node, const Entry& entry) {
  if (entry.is_file()) return {{}, node.files.at(entry.index).name};
  Value value{std::vector<float>(node.values.all(param_of(entry)).size())};
  for (size_t i = 0; i < value.numbers.size(); ++i)
    value.numbers[i] = node.values.destination(param_of(entry), static_cast<int>(i));
  return value;
}

Preset Preset::capture(const std::vector<Target>& targets) {
  Preset preset;
  for (const auto& [node, entry] : targets) {
    if (entry->kind != Entry::Kind::kParameter || node->removed) continue;
    Section& section = section_named(preset, node->name, node->type);
    // A single value of a larger parameter is left out if that parameter is there.
    const bool in_whole =
        std::ranges::any_of(entry->overlaps, [&](int whole) { return section.values.contains(whole); });
    if (!in_whole) section.values[entry->index] = final_value(*node, *entry);
  }
  return preset;
}

Preset Preset::interpolate(const Preset& a, const Preset& b, float amount) {
  Preset blend = a;
  for (const Section& other : b.sections) {
    Section& section = section_named(blend, other.name, other.type);
    if (section.type != other.type)
      throw Refusal(Fault::kValue, "'{}' is of one type in one preset, and of another in the other",
                    other.name);
    for (const auto& [index, to] : other.values) {
      Value& value = section.values.try_emplace(index, to).first->second;
      const Entry& entry = table_of(section)[index];
      if (entry.list_filler)
        value.numbers.resize(std::max(value.numbers.size(), to.numbers.size()), *entry.list_filler);
      const bool blends =
          entry.can_glide && amount < 1 && (entry.list_filler || value.numbers.size() == to.numbers.size());
      if (!blends && amount >= 0.5F) value = to;
      for (size_t i = 0; blends && i < value.numbers.size(); ++i) {
        const float number =
            mix(value.numbers[i], i < to.numbers.size() ? to.numbers[i] : *entry.list_filler, amount);
        value.numbers[i] = entry.field_at(i).type == FieldType::kCount ? std::round(number) : number;
      }
    }
  }
  return blend;
}

std::string Preset::toml() const {
  std::string text = fmt::format("format = {}\n", Scene::kFormat);
  for (const Section& section : sections) {
    text += fmt::format("\n[{}]\n", section.name);
    if (section.type != nullptr) text += fmt::format("type = \"{}\"\n", section.type->name);
    for (const auto& [index, value] : section.values) {
      const Entry& entry = table_of(section)[index];
      text += fmt::format("{} = {}\n", is_plain_name(entry.name) ? entry.name : toml_quoted(entry.name),
                          toml_value(entry, value));
    }
  }
  return text;
}

}  // namespace weft

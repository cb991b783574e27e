#include "control/presets/preset.h"

#include <algorithm>

#include "base/staged_file.h"
#include "base/text.h"
#include "base/text_file.h"
#include "base/toml_file.h"
#include "control/common/arguments.h"
#include "control/scene_file/scene.h"
#include "instruments/catalogue.h"

namespace weft {
namespace {

constexpr size_t kMaxKeptPresets = 64;

const Table& table_of(const Preset::Part& part) {
  return part.type != nullptr ? static_cast<const Table&>(part.type->table) : master_table();
}

Preset::Part& part_called(Preset& preset, const std::string& name, const InstrumentType* type) {
  const auto found = std::ranges::find(preset.parts, name, &Preset::Part::name);
  return found != preset.parts.end() ? *found : preset.parts.emplace_back(Preset::Part{name, type});
}

void read_preset_line(const osc::Message& message, Preset& preset) {
  if (message.address == "/server/new") {
    part_called(preset, std::get<std::string>(message.arguments[1]),
                &instrument_type(std::get<std::string>(message.arguments[0])));
    return;
  }
  Preset::Part& part = part_called(preset, std::string(branch_of(message.address)), nullptr);
  const Entry& entry = *table_of(part).find(message.address.substr(part.name.size() + 2));
  if (entry.kind != Entry::Kind::kParameter) return;
  if (entry.is_file() && message.arguments.size() != 1) throw Refusal(Fault::kType, "it takes one file name");
  part.values[entry.index] = entry.is_file() ? Preset::Value{{}, file_argument(entry, message.arguments[0])}
                                             : Preset::Value{check_values(entry, message.arguments)};
}

std::string toml_value(const Entry& entry, const Preset::Value& value) {
  if (entry.is_file()) return toml_quoted(value.file);
  std::vector<std::string> words;
  for (const float number : value.numbers) {
    const Field& field = entry.fields[entry.is_list() ? 0 : words.size()];
    words.push_back(field.type == FieldType::kChoice ? toml_quoted(field.choices[static_cast<size_t>(number)])
                                                     : fmt::format("{}", number));
  }
  return words.size() == 1 && !entry.is_list() ? words[0] : "[" + join(words, ", ") + "]";
}

}  // namespace

Preset Preset::parse(std::string_view text, const std::string& name) {
  Preset preset;
  const Scene scene = parse_scene(text, name, {});
  for (const Scene::Line& line : scene.lines) {
    try {
      read_preset_line(line.message, preset);
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.fault(), "{}: {}: {}", line.place, line.message.address, refusal.what());
    }
  }
  for (const std::string& address : scene.empty_lists) {
    Part& part = part_called(preset, std::string(branch_of(address)), nullptr);
    part.values[table_of(part).find(address.substr(part.name.size() + 2))->index] = {};
  }
  if (preset.parts.empty()) throw Refusal(Fault::kFile, "{} holds no values", name);
  return preset;
}

Preset::Value Preset::destination(const Node& node, const Entry& entry) {
  if (entry.is_file()) return {{}, node.files.at(entry.index).name};
  Value value{std::vector<float>(node.values.all(param_of(entry)).size())};
  for (size_t i = 0; i < value.numbers.size(); ++i)
    value.numbers[i] = node.values.destination(param_of(entry), static_cast<int>(i));
  return value;
}

Preset Preset::of(const std::vector<Target>& targets) {
  Preset preset;
  for (const auto& [node, entry] : targets) {
    if (entry->kind != Entry::Kind::kParameter || node->removed) continue;
    Part& part = part_called(preset, node->name, node->type);
    const bool in_whole =
        std::ranges::any_of(entry->overlaps, [&](int whole) { return part.values.contains(whole); });
    if (!in_whole) part.values[entry->index] = destination(*node, *entry);
  }
  return preset;
}

Preset Preset::between(const Preset& a, const Preset& b, float amount) {
  Preset blend = a;
  for (const Part& far : b.parts) {
    Part& part = part_called(blend, far.name, far.type);
    if (part.type != far.type)
      throw Refusal(Fault::kValue, "'{}' is of one type in one preset, and of another in the other",
                    far.name);
    for (const auto& [index, to] : far.values) {
      Value& value = part.values.try_emplace(index, to).first->second;
      const Entry& entry = table_of(part)[index];
      if (entry.list_filler)
        value.numbers.resize(std::max(value.numbers.size(), to.numbers.size()), *entry.list_filler);
      const bool blends =
          entry.can_glide && amount < 1 && (entry.list_filler || value.numbers.size() == to.numbers.size());
      if (!blends && amount >= 0.5F) value = to;
      for (size_t i = 0; blends && i < value.numbers.size(); ++i) {
        const float number =
            mix(value.numbers[i], i < to.numbers.size() ? to.numbers[i] : *entry.list_filler, amount);
        value.numbers[i] =
            entry.fields[entry.is_list() ? 0 : i].type == FieldType::kCount ? std::round(number) : number;
      }
    }
  }
  return blend;
}

std::string Preset::toml() const {
  std::string text = fmt::format("format = {}\n", Scene::kFormat);
  for (const Part& part : parts) {
    text += fmt::format("\n[{}]\n", part.name);
    if (part.type != nullptr) text += fmt::format("type = \"{}\"\n", part.type->name);
    for (const auto& [index, value] : part.values) {
      const Entry& entry = table_of(part)[index];
      text += fmt::format("{} = {}\n", is_plain_name(entry.name) ? entry.name : toml_quoted(entry.name),
                          toml_value(entry, value));
    }
  }
  return text;
}

std::vector<std::string> PresetStore::names_in(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator item(folder, error), end; item != end; item.increment(error)) {
    if (item->path().extension() == ".toml") names.push_back(item->path().stem().string());
  }
  std::ranges::sort(names);
  return names;
}

std::shared_ptr<const Preset> PresetStore::fetch(const std::filesystem::path& file) {
  std::error_code error;
  const auto written = std::filesystem::last_write_time(file, error);
  const auto found = kept_.find(file);
  if (found != kept_.end() && (found->second.unwritten > 0 || (!error && found->second.written == written)))
    return found->second.preset;
  if (!std::filesystem::is_regular_file(file, error)) {
    const std::string nearest = nearest_word(file.stem().string(), names_in(file.parent_path()));
    throw Refusal(Fault::kFile, "there is no preset '{}'{}", file.stem().string(),
                  nearest.empty() ? "" : "; the nearest is '" + nearest + "'");
  }
  auto preset = std::make_shared<const Preset>(Preset::parse(read_text_file(file), file.filename().string()));
  if (kept_.size() >= kMaxKeptPresets)
    std::erase_if(kept_, [](const auto& item) { return item.second.unwritten == 0; });
  kept_[file] = {preset, written};
  return preset;
}

void PresetStore::save(const std::filesystem::path& file, Preset preset, Worker& worker,
                       Worker::Completion then) {
  Kept& kept = kept_[file];
  kept.preset = std::make_shared<const Preset>(std::move(preset));
  ++kept.unwritten;
  worker.submit([file, saved = kept.preset] { write_file_whole(file, saved->toml()); },
                [this, file, then = std::move(then)](const std::optional<Refusal>& failure) {
                  if (--kept_[file].unwritten == 0) kept_.erase(file);
                  then(failure);
                });
}

}  // namespace weft

#include "params/table.h"

#include "base/text.h"

namespace weft {

const Entry* Table::find(std::string_view name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : &entries_[found->second];
}

Entry& Table::add(Entry::Kind kind, std::string_view usage, std::vector<Field> fields,
                  std::string description) {
  const std::vector<std::string_view> words = split(usage, " []");
  Entry& added = entries_.emplace_back();
  added.kind = kind;
  added.index = static_cast<int>(entries_.size()) - 1;
  added.description = std::move(description);
  added.fields = std::move(fields);
  for (size_t i = 0; i < added.fields.size(); ++i) {
    added.fields[i].label = i + 1 < words.size() ? words[i + 1] : "VALUE";
  }
  if (!words.empty()) {
    added.name = words[0];
    by_name_.emplace(added.name, added.index);
  }
  return added;
}

Param Table::take_slots(Entry& entry, size_t count) {
  entry.slot = slot_count_;
  slot_count_ += static_cast<int>(count);
  return {entry.index, entry.slot};
}

Param Table::param(std::string_view usage, std::vector<Field> fields, std::vector<float> defaults,
                   std::string description, float smoothing_ms) {
  Entry& added = add(Entry::Kind::kParameter, usage, std::move(fields), std::move(description));
  added.defaults = std::move(defaults);
  added.smoothing_ms = smoothing_ms;
  added.can_glide = added.fields[0].type == FieldType::kReal || added.fields[0].type == FieldType::kCount;
  return take_slots(added, added.fields.size());
}

Param Table::param(std::string_view usage, const Field& field, std::vector<float> defaults,
                   std::string description, float smoothing_ms) {
  std::vector<Field> fields(defaults.size(), field);
  return param(usage, std::move(fields), std::move(defaults), std::move(description), smoothing_ms);
}

Param Table::toggle(std::string_view name, bool on, std::string description, float smoothing_ms) {
  return param(name, Field{FieldType::kToggle, 0, 1}, {on ? 1.0F : 0.0F}, std::move(description),
               smoothing_ms);
}

Param Table::choice(std::string_view name, std::string_view choices, std::string description) {
  Field field{FieldType::kChoice};
  for (const std::string_view word : split(choices)) field.choices.emplace_back(word);
  field.max = static_cast<float>(field.choices.size() - 1);
  return param(name, field, {0}, std::move(description));
}

Param Table::list(std::string_view usage, const Field& field, size_t capacity, std::vector<float> defaults,
                  std::string description) {
  Entry& added = add(Entry::Kind::kParameter, usage, {field}, std::move(description));
  added.defaults = std::move(defaults);
  added.list_capacity = capacity;
  added.can_glide = true;
  return take_slots(added, capacity);
}

Param Table::file(std::string_view name, const AssetFormat& format, std::string builtin,
                  std::string description) {
  Entry& added = add(Entry::Kind::kParameter, name, {{.type = FieldType::kFile, .format = &format}},
                     std::move(description));
  added.fields[0].label = "FILE";
  added.default_file = std::move(builtin);
  return take_slots(added, 1);
}

Param Table::part(std::string_view name, Param whole, int position, std::string description) {
  Entry& added =
      add(Entry::Kind::kParameter, name, {entries_[whole.index].fields[position]}, std::move(description));
  Entry& owner = entries_[whole.index];
  added.slot = owner.slot + position;
  added.defaults = {owner.defaults[position]};
  added.smoothing_ms = owner.smoothing_ms;
  added.can_glide = owner.can_glide;
  added.overlaps = {owner.index};
  owner.overlaps.push_back(added.index);
  return {added.index, added.slot};
}

Action Table::action(std::string_view usage, std::vector<Field> fields, std::string description) {
  Entry& added = add(Entry::Kind::kAction, usage, std::move(fields), std::move(description));
  added.required = split(usage.substr(0, usage.find('['))).size() - 1;
  return {added.index};
}

Param Table::file_action(std::string_view name, const AssetFormat& format, std::string description) {
  const Param added = file(name, format, "", std::move(description));
  entries_[added.index].kind = Entry::Kind::kAction;
  entries_[added.index].required = 1;
  return added;
}

Action Table::save_action(std::string_view name, Stream stream, const AssetFormat& format,
                          FrameExport::Encode encode, std::string description) {
  Entry& added = entries_[file_action(name, format, std::move(description)).index];
  added.frame_export = {stream.index, &format, std::move(encode)};
  return {added.index};
}

Action Table::transfer_action(std::string_view name, Stream stream, const AssetFormat& format,
                              FrameExport::Encode encode, std::string folder, std::string description) {
  const Action added =
      action(std::string(name) + " NAME", {{FieldType::kInstrument}}, std::move(description));
  entries_[added.index].frame_export = {stream.index, &format, std::move(encode), std::move(folder)};
  return added;
}

Stream Table::stream(std::string_view usage, size_t max_records, std::string description) {
  Entry& added = add(Entry::Kind::kStream, "state/" + std::string(usage),
                     std::vector<Field>(split(usage).size() - 1), std::move(description));
  added.max_records = max_records;
  return {added.index};
}

Param Table::derived_asset(std::string_view name, std::initializer_list<Param> inputs,
                           decltype(Entry::derive) derive) {
  Entry& added = add(Entry::Kind::kDerivedAsset, "", {}, "");
  added.name = name;
  for (const Param input : inputs) added.inputs.push_back(input.index);
  added.derive = std::move(derive);
  derived_assets_.push_back(added.index);
  return take_slots(added, 1);
}

}  // namespace weft

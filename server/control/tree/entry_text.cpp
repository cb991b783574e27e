#include "control/tree/entry_text.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace weft {
namespace {

template <typename Describe>
std::string per_field(const Entry& entry, Describe describe) {
  if (entry.kind == Entry::Kind::kStream) return {};
  std::vector<std::string> parts;
  std::transform(entry.fields.begin(), entry.fields.end(), std::back_inserter(parts), describe);
  if (std::adjacent_find(parts.begin(), parts.end(), std::not_equal_to()) == parts.end())
    parts.resize(std::min<size_t>(parts.size(), 1));
  return join(parts, "; ");
}

std::string field_range(const Field& field) {
  if (field.type == FieldType::kChoice) return join(field.choices, ", ");
  if (field.type == FieldType::kInstrument) return "an instrument's name";
  if (field.type != FieldType::kFile) return fmt::format("{} to {}", field.min, field.max);
  std::string names = "a file";
  for (const AssetFormat::Builtin& builtin : field.format->builtins) names += ", builtin:" + builtin.name;
  return names;
}

}  // namespace

std::string type_tags(const Entry& entry) {
  std::string tags;
  for (const Field& field : entry.fields) {
    if (field.type == FieldType::kChoice || field.is_name()) {
      tags += 's';
    } else {
      tags += field.type == FieldType::kReal ? 'f' : 'i';
    }
  }
  return tags;
}

std::string_view kind_name(Entry::Kind kind) {
  if (kind == Entry::Kind::kParameter) return "parameter";
  return kind == Entry::Kind::kAction ? "action" : "stream";
}

std::string range_text(const Entry& entry) { return per_field(entry, field_range); }

std::string unit_text(const Entry& entry) {
  return per_field(entry, [](const Field& field) { return field.unit; });
}

std::string range_and_unit_text(const Entry& entry) {
  return per_field(entry, [](const Field& field) {
    return field.unit.empty() ? field_range(field) : field_range(field) + " " + field.unit;
  });
}

std::string default_text(const Entry& entry) {
  if (entry.is_file()) return entry.default_file;
  if (!entry.default_words.empty()) return entry.default_words;
  if (entry.fields[0].type == FieldType::kChoice)
    return entry.fields[0].choices[static_cast<size_t>(entry.defaults[0])];
  std::vector<std::string> words;
  for (const float value : entry.defaults) words.push_back(fmt::format("{}", value));
  return words.empty() ? "empty" : join(words, " ");
}

}  // namespace weft

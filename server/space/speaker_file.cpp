#include "space/speaker_file.h"

#include <nlohmann/json.hpp>

#include "base/refusal.h"
#include "base/text.h"

namespace weft {
namespace {

using Json = nlohmann::json;

/// Null if `object` has no such key, in any letter case.
const Json* member(const Json& object, std::string_view key) {
  if (!object.is_object()) return nullptr;
  for (auto item = object.begin(); item != object.end(); ++item) {
    if (lower_case(trim(item.key())) == lower_case(key)) return &item.value();
  }
  return nullptr;
}

Speaker iem_speaker(const Json& item) {
  const auto number = [&](const char* key, std::optional<double> fallback = {}) {
    const Json* value = member(item, key);
    if (value == nullptr && fallback) return *fallback;
    if (value != nullptr && value->is_boolean()) return static_cast<double>(value->get<bool>());
    if (value == nullptr || !value->is_number() || std::abs(value->get<double>()) > 1e6) {
      throw Refusal(Fault::kFile, "\"{}\" must be a number, true or false", key);
    }
    return value->get<double>();
  };
  const Vector position =
      Vector::toward({static_cast<float>(number("Azimuth")), static_cast<float>(number("Elevation"))});
  if (number("IsImaginary", 0) != 0) return {0, position, Speaker::Role::kImaginary};
  return {to_channel_number(number("Channel")), position, Speaker::Role::kMain, number("Gain", 1)};
}

}  // namespace

int to_channel_number(double number) {
  if (number != std::floor(number) || std::abs(number) > 1e6)
    throw Refusal(Fault::kValue, "{:g} is no channel's number", number);
  return static_cast<int>(number);
}

std::vector<Speaker> parse_iem_speakers(std::string_view text) {
  Json root;
  try {
    root = Json::parse(text, nullptr, true, true);
  } catch (const Json::exception& error) {
    throw Refusal(Fault::kFile, "it is not well-formed JSON: {}",
                  printable(std::strchr(error.what(), ' ') + 1, 300));
  }
  const Json* layout = member(root, "LoudspeakerLayout");
  const Json* list = layout != nullptr ? member(*layout, "Loudspeakers") : nullptr;
  if (list == nullptr || !list->is_array()) {
    throw Refusal(Fault::kFile, "it has no \"LoudspeakerLayout\" with \"Loudspeakers\"{}",
                  member(root, "Decoder") != nullptr
                      ? ", and a \"Decoder\" matrix alone cannot be played: export the layout too"
                      : "");
  }
  std::vector<Speaker> speakers;
  for (const Json& item : *list) {
    try {
      speakers.push_back(iem_speaker(item));
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.fault(), "loudspeaker {}: {}", speakers.size() + 1, refusal.what());
    }
  }
  return speakers;
}

std::vector<Speaker> parse_speakers(std::string_view text) {
  const std::string_view start = text.substr(std::min(text.find_first_not_of(" \t\n"), text.size()));
  if (start.starts_with('<')) return parse_xml_speakers(text);
  return start.starts_with('{') || start.starts_with('/') ? parse_iem_speakers(text)
                                                          : parse_toml_speakers(text);
}

}  // namespace weft

#include <map>

#include "base/refusal.h"
#include "base/text.h"
#include "base/toml_file.h"
#include "space/speaker_file.h"

namespace weft {
namespace {

constexpr int kLayoutFormat = 1;

Speaker toml_speaker(const toml::table& table, int next_channel, size_t& line) {
  static const std::vector<std::string> known = {"channel", "azimuth",   "elevation", "distance", "x",
                                                 "y",       "z",         "gain",      "delay",    "low_cut",
                                                 "mute",    "subwoofer", "imaginary"};
  std::map<std::string, double> given;
  for (const auto& [name, node] : in_file_order(table)) {
    line = node->source().begin.line;
    const std::string key = lower_case(name);
    if (key == "name") continue;
    if (std::find(known.begin(), known.end(), key) == known.end()) throw unknown_key(key, known);
    given[key] = node->is_boolean() ? node->value_or(0) : toml_number(key, *node, -1e6, 1e6);
  }
  line = table.source().begin.line;
  const auto value = [&](const char* key, double fallback = 0) {
    return given.contains(key) ? given[key] : fallback;
  };

  Speaker speaker{to_channel_number(value("channel", next_channel)), {value("x"), value("y"), value("z")}};
  if (value("subwoofer") != 0) speaker.role = Speaker::Role::kSubwoofer;
  if (value("mute") != 0) speaker.role = Speaker::Role::kMuted;
  if (value("imaginary") != 0) speaker.role = Speaker::Role::kImaginary;
  const bool by_angles = given.contains("azimuth") || given.contains("elevation");
  const bool by_axes = given.contains("x") || given.contains("y") || given.contains("z");
  if (by_angles == by_axes && speaker.role == Speaker::Role::kMain) {
    throw Refusal(Fault::kValue, "a speaker needs either `azimuth` and `elevation`, or `x`, `y` and `z`");
  }
  if (by_angles)
    speaker.position =
        Vector::toward({static_cast<float>(value("azimuth")), static_cast<float>(value("elevation"))});
  speaker.gain = std::pow(10, value("gain") / 20);
  speaker.delay_ms = value("delay");
  speaker.low_cut_hz = value("low_cut");
  return speaker;
}

}  // namespace

std::vector<Speaker> parse_toml_speakers(std::string_view text) {
  const toml::table root = parse_toml(text, "layout", kLayoutFormat);
  std::vector<Speaker> speakers;
  size_t line = 0;
  int next_channel = 1;
  try {
    for (const auto& [name, node] : in_file_order(root)) {
      line = node->source().begin.line;
      const std::string key = lower_case(name);
      if (key == "format" || key == "name") continue;
      if (key != "speaker") throw unknown_key(key, {"format", "name", "speaker"});
      if (!node->is_array_of_tables()) throw Refusal(Fault::kType, "write [[speaker]] above each speaker");
      for (const toml::node& item : *node->as_array()) {
        const Speaker& speaker = speakers.emplace_back(toml_speaker(*item.as_table(), next_channel, line));
        if (speaker.role != Speaker::Role::kImaginary) next_channel = speaker.channel + 1;
      }
    }
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "line {}: {}", line, refusal.what());
  }
  return speakers;
}

}  // namespace weft

#include "media/sound.h"

#include <algorithm>

#include "base/limits.h"
#include "base/text.h"
#include "media/builtin.h"
#include "media/sound_files/sound_file.h"

namespace weft {
namespace {

AssetPtr make_tap_source(const std::string& name) {
  auto tap = std::make_shared<Sound>(1);
  tap->kind = Sound::Kind::kTap;
  tap->name = name;
  return tap;
}

AssetFormat recorded_sound_format() {
  return {.noun = "sound",
          .load = [](const AssetRequest& request) -> AssetPtr {
            return load_sound(request, limits::kMaxSoundFrames);
          },
          .builtins = builtin_sounds(),
          .takes_channel = true};
}

}  // namespace

std::string send_bus_name(int index) { return fmt::format("send:{}", index + 1); }

std::optional<int> live_input_index(std::string_view name) {
  std::string bare = lower_case(name);
  if (bare.starts_with("builtin:")) bare.erase(0, bare.find(':') + 1);
  if (bare == "input") return 0;
  const std::vector<AssetFormat::Builtin>& numbered = source_format().unlisted_builtins;
  const auto found = std::ranges::find(numbered, bare, &AssetFormat::Builtin::name);
  return found != numbered.end() ? std::optional(static_cast<int>(found - numbered.begin())) : std::nullopt;
}

const AssetFormat& sound_format() {
  static const AssetFormat format = recorded_sound_format();
  return format;
}

const AssetFormat& tap_source_format() {
  static const AssetFormat format = [] {
    AssetFormat sources = source_format();
    sources.takes_bare_instrument = true;
    return sources;
  }();
  return format;
}

const AssetFormat& source_format() {
  static const AssetFormat format = [] {
    AssetFormat sources = recorded_sound_format();
    for (int index = 0; index < limits::kMaxInputs; ++index) {
      const auto make = [index](double /*sample_rate*/) -> AssetPtr {
        auto input = std::make_shared<Sound>(1);
        input->kind = Sound::Kind::kInput;
        input->input_index = index;
        return input;
      };
      if (index == 0) sources.builtins.push_back({"input", make});
      sources.unlisted_builtins.push_back({fmt::format("input:{}", index + 1), make});
    }
    for (int index = 0; index < limits::kSendBuses; ++index) {
      const std::string name = send_bus_name(index);
      sources.builtins.push_back({name, [name](double /*sample_rate*/) { return make_tap_source(name); }});
    }
    sources.of_instrument = make_tap_source;
    return sources;
  }();
  return format;
}

}  // namespace weft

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

/// The format's built-ins are made once and shared, so they are measured here, while they are new.
std::vector<AssetFormat::Builtin> outlined_builtin_sounds() {
  std::vector<AssetFormat::Builtin> builtins = builtin_sounds();
  for (AssetFormat::Builtin& builtin : builtins) {
    builtin.make = [make = builtin.make](double sample_rate) {
      auto sound = std::static_pointer_cast<Sound>(std::const_pointer_cast<Asset>(make(sample_rate)));
      sound->measure_outline();
      return sound;
    };
  }
  return builtins;
}

AssetFormat with_stereo(AssetFormat format) {
  format.takes_stereo = true;
  return format;
}

AssetFormat recorded_sound_format() {
  return {.noun = "sound",
          .load = [](const AssetRequest& request) -> AssetPtr {
            return load_sound(request, limits::kMaxSoundFrames);
          },
          .builtins = outlined_builtin_sounds(),
          .takes_channel = true};
}

}  // namespace

void Sound::measure_outline() {
  for (size_t column = 0; column < outline_.size(); ++column) {
    const size_t first = frames() * column / outline_.size();
    const size_t count = std::max<size_t>(frames() * (column + 1) / outline_.size() - first, 1);
    outline_[column] = SampleRange::of(samples().subspan(first, count));
    if (right) outline_[column].include(SampleRange::of(right->samples().subspan(first, count)));
  }
}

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
  static const AssetFormat format = with_stereo(recorded_sound_format());
  return format;
}

const AssetFormat& stereo_source_format() {
  static const AssetFormat format = with_stereo(source_format());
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
      if (index == 0) sources.builtins.push_back({"input", make, true});
      sources.unlisted_builtins.push_back({fmt::format("input:{}", index + 1), make, true});
    }
    for (int index = 0; index < limits::kSendBuses; ++index) {
      const std::string name = send_bus_name(index);
      sources.builtins.push_back(
          {name, [name](double /*sample_rate*/) { return make_tap_source(name); }, true});
    }
    sources.of_instrument = make_tap_source;
    return sources;
  }();
  return format;
}

}  // namespace weft

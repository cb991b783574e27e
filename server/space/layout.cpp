#include "space/layout.h"

#include <algorithm>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"
#include "space/ambisonics.h"
#include "space/binaural.h"
#include "space/speaker_file.h"
#include "space/speakers.h"

namespace weft {
namespace {

constexpr float kLfe = 1000;

/// Level speakers at `azimuths`, in the order of their channels.
std::vector<Speaker> level_speakers(const std::vector<float>& azimuths) {
  std::vector<Speaker> speakers;
  for (const float azimuth : azimuths) {
    const Speaker::Role role = azimuth == kLfe ? Speaker::Role::kSubwoofer : Speaker::Role::kMain;
    speakers.push_back({static_cast<int>(speakers.size()) + 1, Vector::toward({azimuth, 0}), role});
  }
  return speakers;
}

/// A pair has only left and right. What lies further out stays on its side, and the rear mirrors the front.
class StereoLayout : public SpeakerLayout {
 public:
  StereoLayout() : SpeakerLayout(level_speakers({30, -30})) {}

  [[nodiscard]] Taps pan(Direction direction) const override {
    const double left = std::clamp(Vector::toward(direction).y, -0.5, 0.5);
    return SpeakerLayout::pan(Vector{std::sqrt(1 - left * left), left, 0});
  }
};

std::unique_ptr<Layout> layout_from_file(const std::filesystem::path& path) {
  if (lower_case(path.extension().string()) == ".sofa") return make_binaural_layout(path);
  const std::string text = read_text_file(path);
  try {
    return std::make_unique<SpeakerLayout>(parse_speakers(text));
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "{}: {}", path.string(), refusal.what());
  }
}

}  // namespace

std::vector<Taps> Layout::test_round() const {
  std::vector<Taps> round;
  for (int azimuth = 0; azimuth < 360; azimuth += 45) round.push_back(pan({static_cast<float>(azimuth), 0}));
  round.push_back(pan({0, 90}));
  return round;
}

bool is_layout_file(const std::string& name) {
  return name.find_first_of("./") != std::string::npos && !parse_number(name);
}

std::unique_ptr<Layout> make_layout(const std::string& name) {
  if (is_layout_file(name)) return layout_from_file(name);
  const auto level = [](const std::vector<float>& azimuths) {
    return std::make_unique<SpeakerLayout>(level_speakers(azimuths));
  };
  const std::string kind = lower_case(name);
  if (kind == "mono") return level({0});
  if (kind == "stereo") return std::make_unique<StereoLayout>();
  if (kind == "quad") return level({45, -45, 135, -135});
  if (kind == "5.1") return level({30, -30, 0, kLfe, 110, -110});
  if (kind == "7.1") return level({30, -30, 0, kLfe, 135, -135, 90, -90});
  if (kind == "binaural") return make_binaural_layout(WEFT_DEFAULT_SOFA);
  for (int size = 1; size <= limits::kMaxChannels; ++size) {
    if (size <= kHighestAmbisonicOrder && kind == fmt::format("ambi{}", size))
      return make_ambisonic_layout(size);
    if (size < 2 || kind != fmt::format("ring{}", size)) continue;
    std::vector<float> azimuths(size);
    for (int i = 0; i < size; ++i) azimuths[i] = static_cast<float>(360.0 * i / size);
    return level(azimuths);
  }
  throw Refusal(Fault::kValue,
                "there is no layout '{}': use mono, stereo, quad, 5.1, 7.1, ring2 to ring{}, ambi1 to ambi3, "
                "binaural, or a file",
                name, limits::kMaxChannels);
}

}  // namespace weft

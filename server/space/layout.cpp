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

/// Marks the LFE channel in a list of azimuths.
constexpr float kLfe = 1000;

/// Speakers at ear height at `azimuths_deg`, in channel order.
std::vector<Speaker> horizontal_speakers(const std::vector<float>& azimuths_deg) {
  std::vector<Speaker> speakers;
  for (const float azimuth : azimuths_deg) {
    const Speaker::Role role = azimuth == kLfe ? Speaker::Role::kSubwoofer : Speaker::Role::kMain;
    speakers.push_back({static_cast<int>(speakers.size()) + 1, Vector::toward({azimuth, 0}), role});
  }
  return speakers;
}

/// A layout whose speakers have standard names.
class NamedLayout : public SpeakerLayout {
 public:
  NamedLayout(const std::vector<float>& azimuths_deg, std::string_view positions)
      : SpeakerLayout(horizontal_speakers(azimuths_deg)) {
    for (const std::string_view position : split(positions)) positions_.emplace_back(position);
  }

  [[nodiscard]] std::vector<std::string> speaker_positions() const override { return positions_; }

 private:
  std::vector<std::string> positions_;
};

/// A stereo pair can only place sound between its speakers. Directions further out go to the nearer speaker,
/// and the rear mirrors the front.
class StereoLayout : public NamedLayout {
 public:
  StereoLayout() : NamedLayout({30, -30}, "FL FR") {}

  [[nodiscard]] Taps pan(Direction direction) const override {
    const double left = std::clamp(Vector::toward(direction).y, -0.5, 0.5);
    return SpeakerLayout::pan(Vector{std::sqrt(1 - left * left), left, 0});
  }
};

std::unique_ptr<Layout> layout_from_file(const std::filesystem::path& path) {
  if (lower_case(path.extension().string()) == ".sofa")
    return make_binaural_layout(read_sofa(path), path.string());
  const std::string text = read_text_file(path);
  try {
    return std::make_unique<SpeakerLayout>(parse_speakers(text));
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "{}: {}", path.string(), refusal.what());
  }
}

}  // namespace

std::vector<Taps> Layout::speaker_test_steps() const {
  std::vector<Taps> steps;
  for (int azimuth = 0; azimuth < 360; azimuth += 45) steps.push_back(pan({static_cast<float>(azimuth), 0}));
  steps.push_back(pan({0, 90}));
  return steps;
}

bool is_layout_file(const std::string& name) {
  return name.find_first_of("./") != std::string::npos && !parse_number(name);
}

std::unique_ptr<Layout> make_layout(const std::string& name) {
  if (is_layout_file(name)) return layout_from_file(name);
  const auto horizontal_layout = [](const std::vector<float>& azimuths_deg) {
    return std::make_unique<SpeakerLayout>(horizontal_speakers(azimuths_deg));
  };
  const auto named_layout = [](const std::vector<float>& azimuths_deg, std::string_view positions) {
    return std::make_unique<NamedLayout>(azimuths_deg, positions);
  };
  const std::string kind = lower_case(name);
  if (kind == "mono") return horizontal_layout({0});
  if (kind == "stereo") return std::make_unique<StereoLayout>();
  if (kind == "quad") return named_layout({45, -45, 135, -135}, "FL FR RL RR");
  if (kind == "5.1") return named_layout({30, -30, 0, kLfe, 110, -110}, "FL FR FC LFE RL RR");
  if (kind == "7.1") return named_layout({30, -30, 0, kLfe, 135, -135, 90, -90}, "FL FR FC LFE RL RR SL SR");
  if (kind == "binaural")
    return make_binaural_layout(read_sofa(default_sofa_file()), default_sofa_file().string());
  for (int size = 1; size <= limits::kMaxChannels; ++size) {
    if (size <= kHighestAmbisonicOrder && kind == fmt::format("ambi{}", size))
      return make_ambisonic_layout(size);
    if (size < 2 || kind != fmt::format("ring{}", size)) continue;
    std::vector<float> azimuths_deg(size);
    for (int i = 0; i < size; ++i) azimuths_deg[i] = static_cast<float>(360.0 * i / size);
    return horizontal_layout(azimuths_deg);
  }
  throw Refusal(Fault::kValue,
                "there is no layout '{}': use mono, stereo, quad, 5.1, 7.1, ring2 to ring{}, ambi1 to ambi7, "
                "binaural, or a file",
                name, limits::kMaxChannels);
}

}  // namespace weft

#include <algorithm>
#include <cmath>

#include "base/random.h"
#include "base/units.h"
#include "media/builtin.h"
#include "media/image.h"

namespace weft {
namespace {

constexpr int kPictureSide = 512;

using Colour = std::array<float, 3>;

Colour blend(const Colour& a, const Colour& b, float fraction) {
  return {mix(a[0], b[0], fraction), mix(a[1], b[1], fraction), mix(a[2], b[2], fraction)};
}

/// `paint(x, y)` gives R, G and B from 0 to 255.
template <typename Painter>
AssetPtr paint_picture(Painter paint) {
  std::vector<Rgb> pixels;
  pixels.reserve(size_t{kPictureSide} * kPictureSide);
  for (int y = 0; y < kPictureSide; ++y) {
    for (int x = 0; x < kPictureSide; ++x) {
      const Colour colour = paint(x, y);
      Rgb& pixel = pixels.emplace_back();
      for (int c = 0; c < 3; ++c)
        pixel[c] = static_cast<uint8_t>(std::lrint(std::clamp(colour[c], 0.0F, 255.0F)));
    }
  }
  return std::make_shared<Image>(kPictureSide, kPictureSide, std::move(pixels));
}

/// One pixel of a cross-section through the warp or the weft: its thread, that thread's colour, and the
/// shading that makes it look round.
struct ThreadPixel {
  int thread;
  Colour thread_colour;
  float shading;
};

std::vector<ThreadPixel> make_threads(Random& random, std::span<const Colour> palette) {
  std::vector<ThreadPixel> section;
  Colour thread_colour{};
  for (int thread = 0; section.size() < kPictureSide; ++thread) {
    if (thread % 3 == 0) thread_colour = palette[random.below(static_cast<int>(palette.size()))];
    const float along = static_cast<float>(section.size()) / kPictureSide;
    const int width = static_cast<int>(mix(44.0F, 14.0F, along)) + random.below(5);
    for (int i = 0; i < width; ++i) {
      section.push_back(
          {thread, thread_colour, static_cast<float>(std::pow(std::sin(kPi * (i + 0.5) / width), 2))});
    }
  }
  return section;
}

/// A plain weave, coarse at the top left and fine at the bottom right, worn fuzzy in patches.
AssetPtr make_weave(double /*sample_rate*/) {
  Random random(1);
  const std::vector<ThreadPixel> warp =
      make_threads(random, {{{60, 85, 170}, {225, 215, 190}, {70, 140, 150}}});
  const std::vector<ThreadPixel> weft =
      make_threads(random, {{{200, 80, 60}, {230, 180, 80}, {150, 70, 110}}});
  return paint_picture([&](int x, int y) {
    const ThreadPixel& down = warp[x];
    const ThreadPixel& across = weft[y];
    const bool warp_on_top = (down.thread + across.thread) % 2 == 0;
    const ThreadPixel& over = warp_on_top ? down : across;
    const ThreadPixel& under = warp_on_top ? across : down;
    const Colour beneath = blend({40, 36, 44}, under.thread_colour, 0.7F * under.shading);
    Colour colour = blend(beneath, over.thread_colour, over.shading * (0.7F + 0.3F * under.shading));
    const float patch =
        std::sin(static_cast<float>(x) * 0.019F + 1) * std::sin(static_cast<float>(y) * 0.016F + 2);
    const float fuzz = (1.5F + 22 * std::max(patch, 0.0F) * patch * patch) * random.bipolar();
    for (float& value : colour) value += fuzz;
    return colour;
  });
}

AssetPtr make_island(double /*sample_rate*/) {
  Random random(2);
  return paint_picture([&](int x, int y) {
    const auto inside = [](int coordinate) {
      return coordinate >= (kPictureSide - 96) / 2 && coordinate < (kPictureSide + 96) / 2;
    };
    const auto value = static_cast<float>(inside(x) && inside(y) ? random.below(256) : 128);
    return Colour{value, value, value};
  });
}

AssetPtr make_sunset(double /*sample_rate*/) {
  return paint_picture([](int x, int y) {
    constexpr float kHorizon = 0.68F;
    const float across = static_cast<float>(x) / kPictureSide - 0.55F;
    const float down = static_cast<float>(y) / kPictureSide;
    const float distance = std::hypot(across, down - kHorizon + 0.06F);
    if (down < kHorizon) {
      const Colour sky = blend({35, 45, 110}, {240, 110, 60}, down * down / (kHorizon * kHorizon));
      return blend(sky, {255, 240, 180}, 1 / (1 + 90 * distance * distance));
    }
    const float ripple = 0.75F + 0.25F * std::sin(12 / (down - kHorizon + 0.08F) + 2 * std::sin(20 * across));
    return blend({20, 28, 70}, {250, 170, 90}, ripple * std::exp(-30 * across * across - 2 * distance));
  });
}

AssetPtr make_rainbow(double /*sample_rate*/) {
  return paint_picture([](int x, int y) {
    const double hue = std::hypot(x - kPictureSide / 2, y - kPictureSide) / 256;
    const auto primary = [&](double offset) {
      return static_cast<float>(128 + 127 * std::cos(2 * kPi * (hue - offset)));
    };
    return Colour{primary(0), primary(-1.0 / 3), primary(-2.0 / 3)};
  });
}

AssetPtr make_noise_picture(double /*sample_rate*/) {
  Random random(3);
  const auto level = [&] { return static_cast<float>(random.below(256)); };
  return paint_picture([&](int /*x*/, int /*y*/) { return Colour{level(), level(), level()}; });
}

/// Five seconds of a chord with tremolo, converted to an image as a sound file would be.
AssetPtr make_chord(double /*sample_rate*/) {
  std::vector<float> samples(220500);
  for (size_t i = 0; i < samples.size(); ++i) {
    const double angle = 2 * kPi * static_cast<double>(i) / 44100;
    for (const double hz : {220.0, 331.0, 526.0, 793.0}) {
      samples[i] += static_cast<float>((0.14 + 0.1 * std::sin(angle * hz / 900)) * std::sin(angle * hz));
    }
  }
  return image_of_sound(samples);
}

}  // namespace

std::vector<AssetFormat::Builtin> builtin_images() {
  return {{"weave", make_weave},        {"island", make_island},       {"sunset", make_sunset},
          {"rainbow", make_rainbow},    {"noise", make_noise_picture}, {"chord", make_chord},
          {"score", make_score_picture}};
}

}  // namespace weft

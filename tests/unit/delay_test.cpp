#include "support/effect_studio.h"

namespace weft::test {
namespace {

struct DelayStudio : EffectStudio {
  explicit DelayStudio(const std::string& keys, const std::string& layout = "mono", int rate = kRate)
      : EffectStudio("delay", keys, layout, rate) {}
};

struct Repeat {
  int frame;
  size_t channel;
  float amplitude;
};

/// Every sample that is not silent, in the order of time.
std::vector<Repeat> repeats_in(const Take& take) {
  std::vector<Repeat> repeats;
  for (size_t frame = 0; frame < take[0].size(); ++frame) {
    for (size_t channel = 0; channel < take.size(); ++channel) {
      if (std::abs(take[channel][frame]) > 1e-3)
        repeats.push_back({static_cast<int>(frame), channel, take[channel][frame]});
    }
  }
  return repeats;
}

}  // namespace

TEST_CASE("delay: repeats follow the dry sound at exactly the time and fall by the feedback") {
  for (const auto& [rate, time_ms] :
       {std::pair{48000, 100.0}, {44100, 33.33}, {192000, 10.0}, {8000, 10.0}, {8000, 4000.0}}) {
    const std::string name = fmt::format("{} ms at {} Hz", time_ms, rate);
    CAPTURE(name);
    // Another delay, with a single repeat, plays the dry sound.
    DelayStudio studio("time = 20\nfeedback = 0", "mono", rate);
    studio.send(fmt::format(
        "/server/new delay echo\n/echo/time {}\n/echo/feedback 0.8\n/echo/damping 0\n/it/send/2 0", time_ms));
    Signal impulse(rate / 10);
    impulse.back() = 1;
    studio.feed(impulse);
    const std::vector<Repeat> repeats = repeats_in(studio.render(0.15 + 0.0105 * time_ms));
    REQUIRE(repeats.size() > 10);
    for (int k = 1; k <= 10; ++k) {
      CHECK(repeats[k].frame - repeats[0].frame == Near{k * time_ms * rate / 1000, 0.501});
      CHECK(repeats[k].amplitude == Near{std::pow(0.8, k - 1), 1e-4});
    }
  }
}

TEST_CASE("delay: each repeat comes from further round") {
  struct Case {
    int speakers, step, time_ms, repeats;
  };
  // All but the last go on for longer than the chain of stages.
  for (const Case& item : {Case{8, 1, 10, 120},
                           {8, -3, 10, 120},
                           {8, 0, 10, 120},
                           {36, 1, 10, 120},
                           {5, 2, 4000, 12},
                           {64, 1, 10, 48}}) {
    const double rotate = 360.0 * item.step / item.speakers;
    CAPTURE(rotate);
    DelayStudio studio(fmt::format("time = {}\nfeedback = 1\ndamping = 0\nrotate = {}\nazimuth = {}",
                                   item.time_ms, rotate, 360.0 / item.speakers),
                       fmt::format("ring{}", item.speakers), 8000);
    const std::vector<Repeat> repeats =
        repeats_in(studio.impulse_response(0.02 + item.repeats * item.time_ms / 1000.0));
    REQUIRE(std::ssize(repeats) >= item.repeats);
    for (int k = 0; k < item.repeats; ++k) {
      CHECK(repeats[k].channel == (1 + k * (item.step + item.speakers)) % item.speakers);
      CHECK(repeats[k].frame - repeats[0].frame == 8 * k * item.time_ms);
      CHECK(repeats[k].amplitude == Near{1, 1e-3});
    }
  }
}

TEST_CASE("delay: width scatters the repeats") {
  const Take take =
      DelayStudio("time = 10\nfeedback = 0.9\ndamping = 0\nwidth = 90", "ring8").impulse_response(0.3);
  for (const int channel : {7, 0, 1}) CHECK(peak(take[channel]) > 0.3);
  for (const int channel : {2, 3, 4, 5, 6}) CHECK(peak(take[channel]) == 0);
}

TEST_CASE("delay: damping dulls each repeat after the first") {
  for (const int rate : {44100, 192000}) {
    // At 0.5 the cutoff is 2 kHz.
    const Signal out =
        DelayStudio("time = 100\nfeedback = 1\ndamping = 0.5", "mono", rate).impulse_response(0.46)[0];
    const auto gain_db = [&](int repeat, double hz) {
      const auto level = [&](int k) {
        return amplitude_at(between(out, 0.1 * k - 0.05, 0.1 * k + 0.05, rate), hz, rate);
      };
      return decibels(level(repeat) / level(1));
    };
    CHECK(peak(out) == Near{1, 1e-6});
    CHECK(gain_db(2, 2000) == Near{-3, 0.1});
    CHECK(gain_db(4, 2000) == Near{-9, 0.3});
    CHECK(gain_db(4, 100) == Near{0, 0.1});
  }
}

TEST_CASE("delay: a new time takes over without a click") {
  DelayStudio studio("time = 50\nfeedback = 0.7\nrotate = 50");
  Signal sound = tone_burst(153, 1);
  sound.resize(5 * kRate / 2);
  sound.back() = 1;
  studio.feed(sound);
  Take take = studio.render(0.4);
  for (const char* change :
       {"/it/time 77", "/it/time 3000", "/it/time 10", "/server/glide /it/time 0.1 30"}) {
    studio.send(change);
    take.append(studio.render(0.15));
  }
  CHECK(roughness(take[0]) < 0.003 * peak(take[0]));
  studio.send("/it/damping 0");
  studio.render(1.4);
  const std::vector<Repeat> repeats = repeats_in(studio.render(0.3));
  REQUIRE(repeats.size() > 2);
  CHECK(repeats[1].frame - repeats[0].frame == 1440);
}

TEST_CASE("delay: full feedback does not pile up a steady source without end") {
  DelayStudio studio("time = 10\nfeedback = 1\ndamping = 0", "mono", 8000);
  studio.feed(sine(100, 12, 8000, 1));
  const double early = peak(studio.listen(6));
  CHECK(early > 10);
  CHECK(peak(studio.listen(6)) == Near{early, 0.01});
}

TEST_CASE("effects: reset fades the tail out and keeps a sound that starts with it") {
  for (const char* type : {"delay", "reverb"}) {
    CAPTURE(std::string(type));
    const auto after_reset = [&](bool sound_before, bool sound_after) {
      EffectStudio studio(type, type == std::string("delay") ? "time = 60\nfeedback = 0.9" : "", "mono");
      Signal sound = sound_before ? tone_burst(150, 0.2) : Signal{};
      sound.resize(kRate * 32 / 100 + 2 * kQuantumFrames);
      sound.back() = sound_after ? 1 : 0;
      studio.feed(sound);
      Take take = studio.render(0.32);
      studio.send("/it/reset");
      take.append(studio.render(1));
      return take[0];
    };
    const Signal tail = after_reset(true, false);
    CHECK(peak(between(tail, 0.31, 0.32)) > 0.01);
    CHECK(roughness(tail) < 0.005 * peak(tail));
    CHECK(peak(between(tail, 0.335, 2)) < 1e-6);
    const Signal both = after_reset(true, true);
    const Signal fresh = after_reset(false, true);
    CHECK(correlation(between(both, 0.335, 2), between(fresh, 0.335, 2)) > 0.9999);
    CHECK(rms(fresh) * std::sqrt(fresh.size()) > 0.5);
  }
}

TEST_CASE("effects: a reset or a freeze does not click while the source goes on") {
  for (const auto& [type, change] :
       {std::pair{"delay", "reset"}, {"reverb", "reset"}, {"reverb", "seed 5"}, {"reverb", "freeze 1"}}) {
    const std::string name = fmt::format("{} {}", type, change);
    CAPTURE(name);
    EffectStudio studio(type, "", "mono");
    studio.feed(tone_burst(150, 2));
    Take take = studio.render(1);
    studio.send(std::string("/it/") + change);
    take.append(studio.render(0.6));
    CHECK(roughness(take[0]) < 0.005 * peak(take[0]));
    CHECK(rms(between(take[0], 1.4, 1.6)) > 0.01);
  }
}

TEST_CASE("effects: they run on while muted") {
  for (const char* type : {"delay", "reverb"}) {
    const auto end_of = [&](const char* message) {
      EffectStudio studio(type, "", "stereo");
      studio.feed(quiet_noise(0.3));
      studio.render(0.1);
      studio.send(message);
      studio.render(0.6);
      studio.send("/it/play 1");
      studio.render(0.05);
      return studio.listen(0.3);
    };
    const Signal unmuted = end_of("/it/play 1");
    CHECK(rms(unmuted) > 0.001);
    CHECK_MESSAGE((end_of("/it/play 0") == unmuted), std::string(type));
  }
}

TEST_CASE("effects: a loop through their own output howls but stays bounded") {
  for (const auto& [type, keys] :
       {std::pair{"delay", "time = 10\nfeedback = 1\ndamping = 0"},
        {"reverb", "decay = 100\nsize = 0\ndamping = 0\nlow_cut = 0\npredelay = 0"}}) {
    const std::string name = type;
    CAPTURE(name);
    EffectStudio studio(type, keys, "mono", 8000);
    studio.feed(quiet_noise(0.1, 8000));
    studio.render(0.1);
    studio.send("/it/source /it\n/it/gain 24");
    const double loudest = peak(studio.listen(20)) / amplitude_of_db(24);
    CHECK(loudest > 1);
    CHECK(loudest < 500);
  }
}

}  // namespace weft::test

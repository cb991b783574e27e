#include "control/schedule/clock_map.h"
#include "device/grain_shedder.h"
#include "media/sound.h"
#include "support/checks.h"
#include "support/studio.h"

namespace weft::test {

TEST_CASE(
    "recovery: an instrument that goes non-finite is muted, reset and reported, and the others play on") {
  Studio studio(
      "layout = 'mono'\n[voter]\ncolours = 1\nfundamental = 3000\n[string]\nsource = 'sine'\nq = 2\nbreeze = "
      "2\nfrequency = [400, 500]");
  studio.expects_non_finite = true;
  const CallerPtr holder = std::make_shared<Caller>("10.0.0.2");
  studio.ask("/server/claim /string", holder);
  studio.render(0.5);
  const double voter_level = amplitude_at(studio.listen(0.2), 3000);

  // No file can bring a NaN in, so this plants some for a moment.
  const NodePtr node = studio.offline.controller.tree().find_node("string", 0);
  const std::span<float> samples =
      const_cast<Sound*>(node->values.asset<Sound>(param_of(*node->table.find("source"))))->samples();
  const Signal clean(samples.begin(), samples.end());
  std::ranges::fill(samples, NAN);
  const Signal during = studio.listen(0.002);
  std::ranges::copy(clean, samples.begin());
  CHECK(peak(during) < 1);

  const Signal after = studio.listen(1.5);
  CHECK(holder->take().text() == Has{"/error /string value the sound of string stopped being finite"});
  CHECK(amplitude_at(between(after, 0, 0.2), 3000) == Near{voter_level, 0.01});
  CHECK(amplitude_at(between(after, 1, 1.5), 440) > 0.003);
  studio.caller->take();
  CHECK(studio.ask("/string/{source,q}") == "/string/source sine\n/string/q 2");
  CHECK(studio.ask("/string/q 3") == Has{"claimed"});
}

TEST_CASE("recovery: grains are shed before a buffer runs late, and come back when there is room") {
  constexpr double kPeriod = 256.0 / kRate;
  GrainShedder shedder;
  int limit = GrainPool::kNoOverloadLimit;
  int grains = 0;
  double worst = 0;
  // A cloud that grows by 100 grains a buffer toward 30,000, where 10,000 would take all the time.
  for (int buffer = 0; buffer < 4000; ++buffer) {
    grains = std::min({grains + 100, buffer < 2000 ? 30000 : 4000, limit});
    worst = std::max(worst, grains / 10000.0);
    limit = shedder.observe(kPeriod, kPeriod * grains / 10000, grains).value_or(limit);
    if (buffer == 1999) CHECK(grains == Near{6500, 1500});
  }
  CHECK(worst < 0.9);
  CHECK(grains == 4000);
  CHECK(limit == GrainPool::kNoOverloadLimit);

  Studio studio("[fern]\nsample = 'sine'\npitch = [0.5, 0.5]\ndensity = 2000\ngrain_length = [200, 200]");
  studio.render(0.3);
  CHECK(studio.status("grains") == Near{400, 5});
  studio.offline.engine.set_overload_limit(100);
  const Signal thinning = studio.listen(0.02);
  CHECK(studio.status("grains") <= 100);
  CHECK(roughness(thinning) < 0.01 * peak(thinning));
}

TEST_CASE("recovery: a decaying filter reaches silence without passing through denormals") {
  Studio studio(
      "[string]\nsource = 'snap'\npluck = [0.3, 1]\ndamping = 100\nstiffness = 1000\ntension = 100");
  const Signal out = studio.listen(4);
  CHECK(peak(out) > 1e-4);
  CHECK(std::ranges::count(out, FP_SUBNORMAL, [](float sample) { return std::fpclassify(sample); }) == 0);
}

TEST_CASE("recovery: the engine is closed only once an earlier block has ended in silence") {
  for (const int frames : {1, 50, 256, 8192}) {
    Studio studio("layout = 'mono'\n[voter]\ncolours = 1");
    REQUIRE(peak(studio.listen(0.3)) > 0.1);
    Engine& engine = studio.offline.engine;
    engine.close();
    Signal block(frames, 1);
    float last = 1;
    for (int done = 0; !engine.closed() && done < kRate; done += frames) {
      last = block.back();
      engine.render(block.data(), frames);
    }
    CAPTURE(frames);
    CHECK(engine.closed());
    CHECK(last == 0);
    CHECK(peak(block) == 0);
  }
}

TEST_CASE("recovery: counters and the clock map survive a year") {
  constexpr int64_t kYearFrames = int64_t{366} * 86400 * kRate;
  ClockMap clock(kRate);
  const osc::TimeTag start{uint64_t{0xFFFF0000} << 32};  // timetags wrap within a day of this
  for (int64_t frame = 0; frame <= kYearFrames; frame += 10 * kRate)
    clock.observe(frame, start.plus(static_cast<double>(frame) / kRate / (1 + 50e-6)));
  CHECK(clock.drift() == Near{50e-6, 1e-8});
  CHECK(std::abs(clock.frame_at(start.plus(kYearFrames / (kRate * (1 + 50e-6)))) - kYearFrames) <= 1);

  // The same piece on a server that has been empty for a year, and on a new one.
  const auto play = [](int64_t age_frames) {
    Studio studio;
    studio.offline.engine.skip_to(age_frames);
    studio.offline.controller.observe_clock(age_frames, studio.now().wall);
    Scene scene = builtin_scene();
    scene.later_lines.clear();  // the phase of an LFO depends on the server's age
    studio.offline.scenes.play(scene);
    studio.send("/server/glide /fern/density 0.5 300");
    studio.post(bundle(studio.now().wall.plus(0.25), {message("/voter/fundamental 333")}));
    Signal out = studio.listen(1);
    CHECK(studio.status("frames") == Near{static_cast<double>(age_frames + kRate), 1e-7 * age_frames + 128});
    CHECK(studio.ask("/voter/fundamental") == "/voter/fundamental 333");
    return out;
  };
  CHECK(correlation(play(kYearFrames), play(kRate)) > 0.999);
}

}  // namespace weft::test

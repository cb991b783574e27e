#include "base/random.h"
#include "control/schedule/clock_map.h"
#include "support/studio.h"

namespace weft::test {
namespace {

constexpr const char* kQuietSwarm =
    "layout = 'mono'\n[swarm]\nauto = false\nimage = 'builtin:noise'\ntile_size = [8, 8]\nfade = 0\n";

osc::Bytes after(const Studio& studio, double seconds, const Words& lines) {
  std::vector<osc::Bytes> elements;
  std::ranges::transform(lines, std::back_inserter(elements), message);
  return bundle(studio.now().wall.plus(seconds), elements);
}

}  // namespace

TEST_CASE("schedule: a bundle applies whole at the frame that its timetag names") {
  for (const int frame : {1000, 12345, 24000}) {
    Studio studio(kQuietSwarm);
    studio.post(
        after(studio, static_cast<double>(frame) / kRate, {"/swarm/scan_rate 24000", "/swarm/tile 0.5 0.5"}));
    CHECK(studio.ask("/swarm/scan_rate") == "/swarm/scan_rate 44100");
    const Signal out = studio.listen(0.6);
    CHECK(onset(out, 1e-5) == frame);
    CHECK(ending(out) == frame + 128);
    CHECK(studio.ask("/swarm/scan_rate") == "/swarm/scan_rate 24000");
  }
}

TEST_CASE("schedule: a late bundle plays at once and its sender is told") {
  Studio studio(kQuietSwarm);
  CHECK(studio.deliver(after(studio, -0.25, {"/swarm/tile 0.5 0.5"})).text() == "/late 250");
  CHECK(onset(studio.listen(0.1), 1e-5) == 0);
  CHECK(studio.status("late") == 1);
}

TEST_CASE("schedule: a bundle absurdly far ahead is refused with a word about clocks") {
  Studio studio(kQuietSwarm);
  CHECK(studio.deliver(after(studio, 86400, {"/swarm/whole"})).text() ==
        Has{"limit the bundle is stamped 86400 s ahead, and the limit is 3600 s: check that the sender's "
            "clock"});
  CHECK(studio.status("scheduled") == 0);
}

TEST_CASE("schedule: each client has a bounded share of its own") {
  Studio studio(kQuietSwarm);
  const osc::Bytes many = after(studio, 100, Words(2048, "/out/gain 0"));
  for (int i = 0; i < 8; ++i) CHECK(studio.deliver(many).empty());
  CHECK(studio.deliver(after(studio, 100, {"/out/gain 0"})).text() == Has{"limit your schedule is full"});
  CHECK(studio.deliver(many, std::make_shared<Caller>()).empty());
  studio.send("/server/panic");
  CHECK(studio.deliver(many).empty());
}

TEST_CASE("schedule: panic fades everything and clears what is waiting") {
  Studio studio("layout = 'mono'\n[voter]\ncolours = 1");
  Take take = studio.render(0.1);
  studio.post(after(studio, 0.08, {"/voter/play 1"}));
  studio.post(after(studio, 0.5, {"/server/new fern ana"}));
  studio.post(message("/server/panic"));
  take.append(studio.render(1));
  CHECK(ending(take[0]) / 48.0 == Near{131, 3});
  CHECK(roughness(take[0]) < 0.005);
  studio.send("/server/new fern ana\n/*/play 1");
  CHECK(amplitude_at(studio.listen(0.3), 110) > 0.4);
}

TEST_CASE("schedule: a timed bundle may make an instrument and load its file") {
  Studio studio("layout = 'mono'");
  studio.files.write_sound("tone.wav", sine(700, 1));
  CHECK(studio.deliver(after(studio, 0.5, {"/server/new fern ana", "/ana/sample tone.wav", "/ana/density 1"}))
            .empty());
  CHECK(studio.ask("/ana/gain") == Has{"unknown"});
  const Signal out = studio.listen(1);
  CHECK(onset(out) == Near{24000, 2});
  CHECK(strongest_hz(out) == Near{700, 1});
}

TEST_CASE("schedule: sync waits for loads and their maps") {
  Studio studio("[swarm]");
  studio.files.write_png("cloth.png", 300, 200, [](int x, int y) { return grey(x * y); });
  studio.post(message("/swarm/image cloth.png"));
  CHECK(studio.ask("/server/sync 9") == "/done /swarm/image\n/synced 9");
  CHECK(studio.frame("/swarm/state/image_size") == Floats{300, 200});
}

TEST_CASE("schedule: an hour on a device 100 ppm fast leaves no bundle late") {
  // Callbacks come up to 2 ms late. Each bundle has 30 ms of latency, and the hour's drift is 360 ms.
  constexpr int kDeviceRate = 8000;
  constexpr int kBlock = 64;
  Studio studio("rate = 8000\nlayout = 'mono'");
  Controller& controller = studio.offline.controller;
  const osc::TimeTag start = studio.now().wall;
  Random random(1);
  std::array<float, kBlock> out{};
  int sent = 0;
  for (int64_t frame = 0; sent < 3600 * 4; frame += kBlock) {
    const double seconds =
        static_cast<double>(frame) / (kDeviceRate * 1.0001) + 0.002 * std::pow(random.uniform(), 3);
    const Now now{seconds, start.plus(seconds)};
    controller.observe_clock(frame, now.wall);
    studio.offline.engine.render(out.data(), kBlock);
    controller.poll(now);
    if (seconds * 4 > sent)
      controller.receive(studio.caller,
                         bundle(now.wall.plus(0.03), {message(fmt::format("/out/gain {}", -(sent++ % 7)))}),
                         now);
  }
  CHECK(studio.caller->take().text() == "");
  CHECK(studio.status("received") == sent + 1);
  CHECK(studio.status("late") == 0);
  CHECK(studio.status("drift") == Near{100, 5});
}

TEST_CASE("schedule: the clock map keeps intervals exact through jitter and drift and a lost buffer") {
  for (const double drift : {-300e-6, 0.0, 100e-6}) {
    ClockMap clock(kRate);
    Random random(2);
    const osc::TimeTag start = osc::TimeTag{}.plus(1000);
    double worst_interval = 0;
    double worst_offset = 0;
    int64_t last_frame = 0;
    double last_seconds = 0;
    for (int64_t block = 0; block < 120000; ++block) {
      const double lost = block < 60000 ? 0 : 0.1;
      const double seconds = static_cast<double>(block) * 256 / (kRate * (1 + drift)) + lost;
      clock.observe(block * 256, start.plus(seconds + 0.003 * std::pow(random.uniform(), 2)));
      if (block % 40 != 0) continue;
      const int64_t frame = clock.frame_at(start.plus(seconds));
      if (block % 60000 > 6000) {
        const double wanted = (seconds - last_seconds) * kRate * (1 + drift);
        worst_interval = std::max(worst_interval, std::abs(static_cast<double>(frame - last_frame) - wanted));
        worst_offset = std::max(worst_offset, std::abs(static_cast<double>(frame - block * 256)) / kRate);
      }
      last_frame = frame;
      last_seconds = seconds;
    }
    CHECK(worst_interval < 1.01);
    CHECK(worst_offset < 0.005);
  }
}

}  // namespace weft::test

#include <csignal>
#include <cstdlib>

#include "base/random.h"
#include "control/common/now.h"
#include "support/process.h"
#include "support/socket.h"

namespace weft::test {
namespace {

Take render_journal(const Folder& folder, Words arguments) {
  arguments.insert(arguments.begin(), {"render", "--out", folder / "again.wav"});
  const Outcome outcome = run(program("weftd", arguments));
  REQUIRE_MESSAGE(outcome.status == 0, outcome.output);
  return read_sound(folder / "again.wav");
}

/// The first frame at which `again` is not `live`, or the length of `live`.
size_t first_difference(const Take& live, const Take& again) {
  size_t first = live[0].size();
  for (size_t c = 0; c < live.size(); ++c)
    first = std::min<size_t>(first, std::ranges::mismatch(live[c], again.at(c)).in1 - live[c].begin());
  return first;
}

void perform(int port, double seconds) {
  Socket loader(port);
  Socket mapper(port, Socket::Transport::kSlip);
  Socket player(port, Socket::Transport::kLengthPrefix);
  for (const char* line : {"/preset/save start", "/mapping/add sway lfo /voter/azimuth rate 0.7",
                           "/mapping/add circle lfo /swarm/azimuth shape saw rate 0.4 smooth 200",
                           "/mapping/add knob /knob /fern/pitch put 2 out 1 3 smooth 80",
                           "/mapping/add centre /swarm/state/particles /fern/density reduce mean out 2 80"}) {
    mapper.ask(line);
  }
  const std::vector<Words> loads = {
      {"/fern/sample low.wav", "/swarm/image cloth.png", "/swarm/tile 0.3 0.3"},
      {"/server/new sonagram ana", "/ana/image cloth.png", "/server/new spray gun"},
      {"/swarm/tile_size 20 30", "/swarm/measure variance", "/ana/contrast 2", "/gun/fire"},
      {"/gun/save group", "/fern/sample bells", "/server/new string wire"},
      {"/server/free ana", "/server/new scratcher ana", "/gun/replay", "/fern/shape tree"},
      {"/preset/load start 0.5", "/server/free {ana,gun,wire}", "/out/test_channel 2"}};
  Random random(1);
  for (size_t turn = 0; player.status("frames") < seconds * kRate; ++turn) {
    for (const std::string& line : turn % 10 == 0 ? loads[turn / 10 % loads.size()] : Words())
      loader.send(line);
    mapper.send(fmt::format("/knob {}", random.uniform()));
    const std::string glide = fmt::format("/server/glide /voter/{} {} {}", turn % 2 == 0 ? "rate" : "colours",
                                          random.uniform(), 2 + random.below(20));
    player.send(bundle(Now::wall_clock().plus(0.2 * random.uniform()),
                       {message(glide), message("/voter/paint 0.5 0.5 0.2 1")}));
    pause_for(0.05);
  }
  for (Socket* client : {&loader, &mapper, &player})
    CHECK(client->deliver(message("/server/ping")).at_address("/error").text() == "");
}

}  // namespace

TEST_CASE("journal: 30 s by three clients render to the samples of their recording") {
  // Under TSan the built-in scene is slower than real time. Every kind of change comes within 8 s.
  const int seconds = std::getenv("WEFT_TSAN_BIN_DIR") != nullptr ? 8 : 30;
  Folder folder;
  folder.write_sound("media/low.wav", sine(180, 1, 22050), 22050);
  folder.write_png("media/cloth.png", 120, 90, [](int x, int y) { return grey(x * y); });
  {
    const Server server({"--journal", folder / "night.journal", "--record", folder / "live.wav", "--media",
                         folder / "media", "--state-dir", folder / "state", "--seed", "4", "--block", "100"});
    perform(server.port, seconds);
  }
  const Take live = read_sound(folder / "live.wav");
  REQUIRE(std::ssize(live[0]) > seconds * int64_t{kRate});
  CHECK(total_rms(live) > 0.03);
  CHECK(first_difference(live, render_journal(folder, {folder / "night.journal"})) == live[0].size());

  // With its files moved, and on another layout.
  fs::rename(folder / "media", folder / "moved");
  CHECK(run(program("weftd", {"render", folder / "night.journal", "--out", folder / "x.wav"})).output ==
        Has{"there is no file 'low.wav'"});
  const Take ring = render_journal(folder, {"--score", folder / "night.journal", "--media", folder / "moved",
                                            "--layout", "ring8", "--seconds", "5"});
  REQUIRE(ring.size() == 8);
  CHECK(rms(ring[4]) > 0.005);
  CHECK(decibels(total_rms(ring) / std::hypot(rms(between(live[0], 0, 5)), rms(between(live[1], 0, 5)))) ==
        Near{0, 1.5});
}

TEST_CASE("journal: that of a killed server renders and a damaged one names its line") {
  Folder folder;
  Server server({"--journal", folder / "cut.journal", "--record", folder / "live.wav"});
  Socket client(server.port);
  client.ask("/fern/density 300");
  client.await_playing(1.8);
  server.stop(SIGKILL);
  const std::string text = contents(folder / "cut.journal");
  const Take again =
      render_journal(folder, {"--journal", folder.write("half.journal", text + "99999 /set /fern/ga")});
  CHECK(again[0].size() > 0.8 * kRate);
  CHECK(first_difference(again, read_sound(folder / "live.wav")) > 0.8 * kRate);
  CHECK((render_journal(folder, {folder.write("wide.journal", saved_variants(text)[7].second)}) == again));

  const auto complaint_about = [&](const std::string& bytes) {
    return run(program("weftd", {"render", folder.write("bad.journal", bytes), "--out", folder / "x.wav"}))
        .output;
  };
  CHECK(complaint_about("0 /weft/journal 2\n") == Has{"in format 2"});
  CHECK(complaint_about("0 /weft/journal 1\n0 /rate 8000\n0 /layout mono\n5 /set /out/gian 0 1\n9 /time\n") ==
        Has{"line 4: there is no address 'gian'"});
}

TEST_CASE("journal: a render runs mappings the same at any block size") {
  Folder folder;
  const std::string scene =
      folder.write("moving.toml",
                   "[voter]\n[fern]\n[mapping.a]\nsource = 'lfo'\ntarget = '/voter/gain'\nrate = 2\nout = "
                   "[-120, -6]\nshape = 'square'\n"
                   "[mapping.b]\nsource = '/voter/state/level'\ntarget = '/fern/play'\nin = [0, 0.02]");
  const Take first = render_journal(folder, {scene, "--seconds", "0.6", "--block", "100"});
  CHECK(peak(between(first[0], 0.1, 0.24)) == 0);
  CHECK(peak(between(first[0], 0.3, 0.5)) > 0.05);
  CHECK((render_journal(folder, {scene, "--seconds", "0.6", "--block", "1024"}) == first));
}

}  // namespace weft::test

#include <nlohmann/json.hpp>

#include <csignal>

#include "base/text.h"
#include "support/checks.h"
#include "support/packets.h"
#include "support/process.h"
#include "support/socket.h"

namespace weft::test {
namespace {

constexpr const char* kClicks = "layout = 'mono'\n[swarm]\nauto = false\nimage = 'builtin:noise'\nfade = 0";

Outcome render_into(const Folder& folder, Words arguments, const std::string& seconds = "1") {
  arguments.insert(arguments.begin(), {"render", "--seconds", seconds, "--out", folder / "out.wav"});
  return run(program("weftd", arguments));
}

/// The bytes of a render that must succeed.
std::string rendered(const Folder& folder, const Words& arguments) {
  const Outcome outcome = render_into(folder, arguments);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.output);
  return contents(folder / "out.wav");
}

/// Renders `journal` on one thread and on two, and compares that with `live.wav`.
void check_journal_gives_recording(const Folder& folder) {
  const Signal live = read_sound(folder / "live.wav")[0];
  CHECK(rms(live) > 0.01);
  for (const char* threads : {"1", "2"}) {
    REQUIRE(run(program("weftd",
                        {"render", folder / "journal", "--threads", threads, "--out", folder / "again.wav"}))
                .status == 0);
    const Signal again = read_sound(folder / "again.wav")[0];
    REQUIRE(again.size() >= live.size());
    CHECK(std::equal(live.begin(), live.end(), again.begin()));
  }
}

}  // namespace

TEST_CASE("render: a heavy scene has the same samples on two threads, offline and live") {
  Folder folder;
  const std::string scene =
      folder.write("heavy.toml",
                   "rate = 8000\n[fern]\ndensity = 3000\ngrain_length = [100, 100]\nmax_grains = "
                   "280\n[voter]\ncolours = 2100\nsize = [64, 64]\ntuning = 'beats'\ndetune = 1\n"
                   "[bands]\ntype = 'fern'\nmode = 'noise'\npoints = 800\n[washi]\nsource = 'fern'\n[swarm]");
  Server server({scene, "--threads", "2", "--record", folder / "live.wav", "--journal", folder / "journal"});
  Socket(server.port).await_playing(1);
  REQUIRE(server.stop(SIGTERM) == 0);
  check_journal_gives_recording(folder);
}

TEST_CASE(
    "render: a scene with loops has the same samples at any block and thread count, and from its journal") {
  Folder folder;
  const std::string scene = folder.write(
      "loops.toml",
      "rate = 8000\n[fern]\nsample = '/out'\ninput_length = 0.2\ndensity = 3000\nreverse = 0.5\nsend.1 = -3\n"
      "grain_length = [80, 100]\nfilter = 'band'\n[string]\nsource = 'send:1'\nbreeze = 2\nq = 2\nsend.2 = "
      "0\n"
      "[self]\ntype = 'fern'\nsample = 'send:2'\nsend.2 = -6\ninput_length = 0.1\n[voter]\nsend.1 = 0\n"
      "[reverb]\nsend.2 = -9\n[delay]\ntime = 30\nsend.1 = -9\nrotate = 50\n[spray]\nsample = "
      "'two.wav:stereo'\nloop = true");
  folder.write_sound("two.wav", Take(sine(300, 0.2), 2));
  const Words changes = {"/string/source /self",   "/server/glide /fern/transpose 0.1 5",
                         "/fern/freeze 1",         "/server/free self",
                         "/server/new voter self", "/fern/freeze 0"};
  std::string score;
  for (size_t i = 0; i < changes.size(); ++i) score += fmt::format("{} {}\n", 0.1013 * (2 + i), changes[i]);
  const auto bytes = [&](const char* block, const char* threads) {
    return rendered(folder,
                    {scene, "--score", folder.write("score", score), "--block", block, "--threads", threads});
  };
  const std::string first = bytes("64", "1");
  CHECK(rms(read_sound(folder / "out.wav")[0]) > 0.01);
  CHECK((bytes("1", "2") == first));
  CHECK((bytes("1000", "3") == first));

  Server server({scene, "--threads", "2", "--record", folder / "live.wav", "--journal", folder / "journal"});
  Socket client(server.port);
  for (const std::string& change : changes) {
    client.await_playing(0.15);
    client.ask(change);
  }
  client.await_playing(0.3);
  REQUIRE(server.stop(SIGTERM) == 0);
  check_journal_gives_recording(folder);
}

TEST_CASE("render: one seed gives the same bytes across runs and blocks and threads") {
  Folder folder;
  folder.write_sound("tone.wav", sine(300, 1, 22050), 22050);
  const std::string score =
      folder.write("piece.txt",
                   "0.1003 /fern/density 900\n0.2 /server/glide /voter/gain 0.3 -20\n"
                   "0.31 /fern/sample tone.wav\n0.4 /swarm/image builtin:sunset\n"
                   "0.5007 /server/new fern ana\n0.5007 /ana/mode noise\n0.51 /ana/sway 1\n"
                   "0.7 /voter/size 300 300\n0.8 /out/gain 24\n0.9 /server/free ana\n");
  const auto bytes = [&](const std::string& seed, const std::string& block,
                         const std::string& threads = "1") {
    return rendered(folder, {"--score", score, "--seed", seed, "--block", block, "--threads", threads});
  };
  const std::string first = bytes("5", "64");
  CHECK(rms(read_sound(folder / "out.wav")[0]) > 0.01);
  CHECK((bytes("5", "64") == first));
  CHECK((bytes("5", "100") == first));
  CHECK((bytes("5", "1024", "2") == first));
  CHECK((bytes("6", "64") != first));
}

TEST_CASE("render: text and binary scores put an event on the same exact frame") {
  Folder folder;
  const std::string scene = folder.write("clicks.toml", kClicks);
  const std::string text =
      rendered(folder, {scene, "--score", folder.write("a.txt", "0.25 /swarm/tile 0.5 0.5\n")});
  const Signal out = read_sound(folder / "out.wav")[0];
  CHECK(out.size() == kRate);
  CHECK(onset(out, 1e-5) == 12000);

  osc::Bytes binary;
  for (const osc::Bytes& event :
       {bundle({0}, {message("/g_new 1 0 0")}), bundle({1 << 30}, {message("/swarm/tile 0.5 0.5")})}) {
    osc::append_word(binary, event.size());
    binary.insert(binary.end(), event.begin(), event.end());
  }
  CHECK((rendered(folder, {scene, "--score",
                           folder.write("a.osc", std::string(binary.begin(), binary.end()))}) == text));
  const std::string wide = saved_variants("# a click\n0.25 /swarm/tile 0.5 0.5\n")[7].second;
  CHECK((rendered(folder, {scene, "--score", folder.write("wide.txt", wide)}) == text));
}

TEST_CASE("render: values at time 0 apply without smoothing") {
  Folder folder;
  rendered(folder, {"--score", folder.write("mute.txt", "0 /out/gain -120")});
  CHECK(total_rms(read_sound(folder / "out.wav")) == 0);
}

TEST_CASE("render: an error ends it with status 1 and names the line and keeps the old file") {
  Folder folder;
  folder.write("out.wav", "the last good render");
  const Outcome outcome = render_into(
      folder, {"--score", folder.write("bad.txt", "0 /fern/gain -3\n\n0.5 /fern/sample gone.wav\n")});
  CHECK(outcome.status == 1);
  CHECK(outcome.output == Has{"bad.txt, line 3: /fern/sample: there is no file 'gone.wav'"});
  CHECK(contents(folder / "out.wav") == "the last good render");
  CHECK(files_in(folder.path()).size() == 2);
}

TEST_CASE("render: streams are logged as JSON Lines") {
  Folder folder;
  rendered(folder, {folder.write("fern.toml", "[fern]"), "--stream", "/fern/state/points", "--stream-rate",
                    "4", "--stream-out", folder / "log"});
  const std::string log = contents(folder / "log");
  const std::vector<std::string_view> lines = split_lines(log);
  REQUIRE(lines.size() == 4);
  const auto middle = nlohmann::json::parse(lines[2]);
  CHECK(middle["time"].get<double>() == 0.5);
  CHECK(middle["address"].get<std::string>() == "/fern/state/points");
  CHECK(middle["frame"].get<int>() == 25);
  CHECK(middle["values"].size() == 512);
}

TEST_CASE("render: the progress bar shows only on a terminal") {
  const Folder folder;
  const Words command = program("weftd", {"render", "--seconds", "0.1", "--out", folder / "out.wav"});
  CHECK(run({"script", "-qec", join(command, " "), "/dev/null"}).output == Has{"of 0.1 s"});
  CHECK(run(command).output.find('\r') == std::string::npos);
}

TEST_CASE("render: an empty scene is silence and check reports on a scene") {
  Folder folder;
  rendered(folder, {folder.write("empty.toml", ""), "--layout", "ring5"});
  const Take take = read_sound(folder / "out.wav");
  CHECK(take.size() == 5);
  CHECK(total_rms(take) == 0);
  CHECK(run(program("weftd", {"check", folder.write("good.toml", kClicks)})).output ==
        Has{"/swarm: swarm, image builtin:noise"});
  CHECK(run(program("weftd", {"check", "--layout", source_path("config/layouts/dome.toml")})).output ==
        Has{"channel   4: azimuth  -90.0, elevation   0.0, gain -1.5 dB, delay 2.9 ms"});
  const Outcome bad = run(program("weftd", {"check", folder.write("bad.toml", "[fern]\nponts = 1")}));
  CHECK(bad.status == 1);
  CHECK(bad.output == Has{"bad.toml, line 2"});
}

}  // namespace weft::test

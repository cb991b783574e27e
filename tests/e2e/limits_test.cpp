#include <fmt/ranges.h>
#include <sys/resource.h>

#include <csignal>
#include <deque>
#include <fstream>

#include "base/random.h"
#include "base/text.h"
#include "media/png_chunks.h"
#include "support/checks.h"
#include "support/process.h"
#include "support/socket.h"

namespace weft::test {
namespace {

/// From now on the server can take only 150 MB more, so a limit that was checked too late would give another
/// error than its own.
void cap_memory(const Process& server) {
  if (!can_cap_memory()) return;
  const auto bytes = static_cast<rlim_t>(1024 * (server.memory_kb("VmData") + 150000));
  const rlimit limit{bytes, bytes};
  REQUIRE(prlimit(server.id(), RLIMIT_DATA, &limit, nullptr) == 0);
}

/// An 8-bit WAV of that length, which takes no room on the disk.
void write_long_sound(Folder& folder, const std::string& name, uint32_t minutes) {
  const uint32_t frames = minutes * 60 * kRate;
  const auto words = [](std::initializer_list<uint32_t> values) {
    return std::string(reinterpret_cast<const char*>(values.begin()), 4 * values.size());
  };
  fs::resize_file(
      folder.write(name, "RIFF" + words({36 + frames}) + "WAVEfmt " +
                             words({16, 0x10001, kRate, kRate, 0x80001}) + "data" + words({frames})),
      44 + frames);
}

void write_atlas(Folder& folder, const std::string& name, const std::string& description) {
  const std::string png = contents(folder.write_png(name, 1, 1, [](int, int) { return grey(0); }));
  folder.write(name, with_png_chunk(png, "tEXt", std::string("weft-atlas\0", 11) + description));
}

/// A SOFA file of one direction, whose left ear hears it late.
std::string write_head(Folder& folder, int delay_frames, const std::string& more = "") {
  // libmysofa reads global attributes only in the form that HDF5 gives to many of them.
  const std::string text = fmt::format(R"(netcdf head {{
    dimensions: I = 1; C = 3; R = 2; E = 1; N = 2; M = 1;
    variables:
      double ListenerPosition(I, C), EmitterPosition(E, C, I);
      double ReceiverPosition(R, C, I); ReceiverPosition:Type = "cartesian";
      double SourcePosition(M, C); SourcePosition:Type = "cartesian";
      double Data.IR(M, R, N), Data.SamplingRate(I), Data.Delay(I, R);
      {}
      :Conventions = "SOFA"; :SOFAConventions = "SimpleFreeFieldHRIR"; :DataType = "FIR";
      :RoomType = "free field"; :Version = "1.0"; :SOFAConventionsVersion = "1.0"; :Title = "Late";
      :APIName = "ncgen"; :APIVersion = "4"; :License = "None"; :DatabaseName = "Tests";
    data:
      ListenerPosition = 0, 0, 0; EmitterPosition = 0, 0, 0; SourcePosition = 1, 0, 0;
      ReceiverPosition = 0, 0.09, 0, 0, -0.09, 0;
      Data.IR = 1, 0, 1, 0; Data.SamplingRate = 48000; Data.Delay = {}, 0;
  }})",
                                       more, delay_frames);
  std::string file = folder / fmt::format("late-{}.sofa", delay_frames);
  REQUIRE(run({"ncgen", "-4", "-o", file, folder.write("head.cdl", text)}).status == 0);
  return file;
}

}  // namespace

TEST_CASE("limits: each is refused by name, under a memory cap") {
  Folder folder;
  write_long_sound(folder, "long.wav", 89);
  write_long_sound(folder, "hour.wav", 60);
  folder.write_png_header("vast.png", 20001, 10000);
  folder.write_png_header("wide.png", 32769, 1);
  folder.write("poster.gif",
               std::string("GIF89a\0\x20\0\x20\0\0\0,\0\0\0\0\1\0\1\0\0\2\0;", 26));  // 8192 x 8192
  write_atlas(folder, "coarse.png", "side = 129\nlength = 1\nsequences = 1");
  write_atlas(folder, "many.png", "side = 128\nlength = 17\nsequences = 241");
  folder.write("group.csv",
               "onset,azimuth,elevation,distance,ratio,gain\n" + join(Words(16385, "0,0,0,1,1,1"), "\n"));
  fs::resize_file(folder.write("fat.png", contents(folder / "vast.png")), 513 << 20);
  fs::resize_file(folder.write("fat.scl", ""), 5 << 20);
  const Server server({folder.write("scene.toml", "[swarm]\n[fern]\n[voter]\n[spray]\n[washi]"),
                       "--media-memory", "300", "--state-dir", folder / "state"});
  Socket(server.port, Socket::Transport::kSlip).ask("/swarm/image island");
  cap_memory(server);

  const auto ahead = [](double seconds) {
    return osc::TimeTag::from_unix(1'000'000'000 * time(nullptr)).plus(seconds);
  };
  const auto numbered = [](int count, const char* line) {
    std::vector<osc::Bytes> packets(count);
    for (int i = 0; i < count; ++i) packets[i] = message(fmt::format(fmt::runtime(line), i));
    return packets;
  };
  osc::Bytes nested = message("/out/gain 0");
  for (int depth = 0; depth < 17; ++depth) nested = bundle({}, {nested});
  const std::vector<std::pair<std::vector<osc::Bytes>, std::string>> cases = {
      {{nested}, "16"},
      {{message("/" + std::string(513, '*'))}, "512"},
      {{bundle({}, numbered(65, "/*/gain -{}"))}, "more than 64 patterns"},
      {{bundle({}, numbered(64, "/fern//* 0.{}"))}, "more than 8192 messages"},
      {{bundle(ahead(3700), {message("/out/gain 0")})}, "the limit is 3600 s"},
      {std::vector(17, bundle(ahead(3000), numbered(1000, "/out/gain -{}"))), "16384 messages waiting"},
      {numbered(129, "/server/subscribe /out/{{gain,x{}}}"), "128 subscriptions"},
      {numbered(129, "/server/claim /out/{{limiter,x{}}}"), "128 claims"},
      {{bundle({}, numbered(33, "/preset/save p{}"))}, "32 of your loads"},
      {numbered(513, "/mapping/add m{} /k /out/gain"), "512 mappings"},
      {{message(fmt::format("/mapping/add m0 /k /out/gain {}", fmt::join(Floats(94), " ")))}, "96 arguments"},
      {{message("/server/new voter " + std::string(33, 'n'))}, "1 to 32"},
      {{message("/fern/sample " + std::string(1025, 'n') + ".wav")}, "1024 bytes"},
      {{message("/fern/sample long.wav")}, "limit of 88 minutes"},
      {{message("/fern/sample hour.wav")}, "it needs 660 MiB, and 0 of the 300 MiB for media"},
      {{message("/swarm/image poster.gif")}, "300 MiB for media"},
      {{message("/swarm/image vast.png")}, "limit of 200 megapixels"},
      {{message("/swarm/image wide.png")}, "32768 a side"},
      {{message("/swarm/image fat.png")}, "512 MiB"},
      {{message("/voter/scale fat.scl")}, "4 MiB"},
      {{message("/washi/atlas coarse.png")}, "1 to 128"},
      {{message("/washi/atlas many.png")}, "more than 4096 textures"},
      {{message("/spray/load group.csv")}, "more than 16384 rows"},
      {{bundle({}, numbered(60, "/server/new string s{}"))}, "64 instruments"}};
  for (const auto& row : cases) {
    CAPTURE(row.second);
    Socket client(server.port, Socket::Transport::kSlip);
    for (const osc::Bytes& bytes : row.first) client.send(bytes);
    const std::string errors = client.deliver(message("/server/ping")).at_address("/error").text();
    CHECK(errors == Has{row.second});
    CHECK(split_lines(errors).size() == 1);
  }

  Socket greedy(server.port, Socket::Transport::kLengthPrefix);
  greedy.send_raw(osc::Bytes{0x7F, 0xFF, 0xFF, 0xFF});
  CHECK(greedy.until("/error").text() == Has{"65536"});
  std::deque<Socket> crowd;
  Socket first(server.port, Socket::Transport::kSlip);
  // The others linger for a moment, and each that left later would make room.
  REQUIRE(eventually([&] { return first.status("clients") == 1; }));
  while (first.status("clients") < 256)
    crowd.emplace_back(server.port, Socket::Transport::kSlip).ask("/server/ping");
  Socket late(server.port);
  late.send("/server/ping");
  CHECK(late.until("/error").text() == Has{"256 clients"});
}

TEST_CASE("limits: claims in all, waiting syncs and connections, under a memory cap") {
  Folder folder;
  Server server({folder.write("scene.toml", "[fern]")});
  Socket first(server.port, Socket::Transport::kSlip);
  first.ask("/server/ping");
  cap_memory(server);
  std::deque<Socket> crowd;
  for (int map = 1; map <= 16; ++map) {
    Socket& holder = crowd.emplace_back(server.port, Socket::Transport::kSlip);
    for (int i = 0; i < 128; ++i) holder.send(fmt::format("/server/claim /fern/map/{}/{{c,x{}}}", map, i));
    CHECK(holder.deliver(message("/server/ping")).at_address("/error").text().empty());
  }
  CHECK(first.ask("/server/claim /out/gain") == Has{"all together 2048"});

  Socket& waiter = crowd.front();
  waiter.send(bundle({}, std::vector(1025, message("/server/sync 7"))));
  CHECK(waiter.until("/error").text() == Has{"1024 of your syncs"});

  for (int i = 0; i < 257; ++i) crowd.emplace_back(server.http_port, Socket::Transport::kSlip);
  CHECK(server.await_output("limit of 256 connections"));
  CHECK(first.ask("/server/ping") == "/pong");
}

TEST_CASE("limits: files and options at the start, under a memory cap") {
  Folder folder;
  const auto sized = [&](const std::string& name, const std::string& start, uintmax_t mebibytes) {
    fs::resize_file(folder.write(name, start), (mebibytes << 20) + 1);
    return folder / name;
  };
  const auto layout = [&](const std::string& name, const char* speaker, int count = 1) {
    return Words{"--layout", folder.write(name, fmt::format("speaker = [{{azimuth = 0}}, {}]",
                                                            fmt::join(Words(count, speaker), ", ")))};
  };
  const std::vector<std::pair<Words, std::string>> cases = {
      {{sized("scene.toml", "[fern]", 4)}, "scene.toml is above the limit of 4 MiB"},
      {{"--score", sized("score", "0 /out/gain 0", 256)}, "score is above the limit of 256 MiB"},
      {{sized("journal", "0 /weft/journal 1", 512)}, "journal is above the limit of 512 MiB"},
      {{"--layout", sized("head.sofa", "\x89HDF", 256)}, "head.sofa is above the limit of 256 MiB"},
      {{"--layout", write_head(folder, 4799)}, "up to 0.1 s of each"},
      {layout("ghosts.toml", "{azimuth = 9, imaginary = true}", 33), "32 imaginary speakers"},
      {layout("loud.toml", "{azimuth = 9, gain = 25}"), "to 24"},
      {layout("late.toml", "{azimuth = 9, delay = 1001}"), "0 to 1000"},
      {layout("far.toml", "{azimuth = 9, channel = 129}"), "1 to 128"},
      {{"--layout", "ring129"}, "128"},
      {{"--rate", "192001"}, "8000 to 192000"},
      {{"--block", "8193"}, "1 to 8192"}};
  for (const auto& [arguments, cause] : cases) {
    Words command = program("weftd", {"render", "--seconds", "1", "--out", folder / "out.wav"});
    command.insert(command.end(), arguments.begin(), arguments.end());
    if (can_cap_memory()) command.insert(command.begin(), {"prlimit", "--data=150000000"});
    const Outcome outcome = run(command);
    CHECK(outcome.status == 1);
    CHECK(outcome.output == Has{cause});
  }
  CHECK(run(program("weftd", {"check", "--layout", write_head(folder, 4798)})).status == 0);
}

TEST_CASE("limits: a valid SOFA file that libmysofa cannot read is called unsupported") {
  Folder folder;
  const std::string whole = contents(write_head(folder, 0));
  const auto error_for = [](const std::string& file) {
    return run(program("weftd", {"check", "--layout", file})).output;
  };
  const std::string error = error_for(write_head(folder, 0, R"(Data.IR:_Fletcher32 = "true";)"));
  CHECK(error == Has{"unsupported by libmysofa"});
  CHECK(error.find("damaged") == std::string::npos);
  CHECK(error_for(folder.write("cut.sofa", whole.substr(0, whole.size() / 2))) == Has{"is cut off"});
}

TEST_CASE("limits: memory that runs out within them is an error, and the sound goes on") {
  if (!can_cap_memory()) return skip("sanitizers allow no memory cap");
  Folder folder;
  write_long_sound(folder, "hour.wav", 60);
  const Server server({folder.write("scene.toml", "[fern]")});
  Socket client(server.port);
  CHECK(client.ask("/fern/sample hour.wav") == "/done /fern/sample");
  const double loaded_kb = server.memory_kb("VmData");
  client.ask("/fern/sample bell");
  REQUIRE(eventually([&] { return server.memory_kb("VmData") < loaded_kb - 600000; }));
  cap_memory(server);
  CHECK(client.ask("/fern/sample hour.wav") == Has{"there is not enough memory"});
  client.await_playing(0.1);
}

TEST_CASE("limits: 100,000 malformed packets leave the sound untouched and the log small") {
  Folder folder;
  const std::string scene = folder.write("scene.toml", "[voter]\ncolours = 4\nsize = [8, 8]");
  Server server({scene, "--record", folder / "live.wav"});
  Socket client(server.port);
  Random random(1);
  for (int i = 0; i < 100000; ++i) {
    osc::Bytes bytes = packet("/voter/gain", "f", {-60.0});
    const int kind = random.below(5);
    if (kind == 0) bytes.resize(bytes.size() - 1 - random.below(4));
    if (kind == 1) bytes[13] = "Zq\x01s"[random.below(3)];
    if (kind == 2)
      std::ranges::generate(bytes, [&] { return static_cast<uint8_t>(128 + random.below(128)); });
    if (kind == 3) bytes = bundle({}, {bytes, osc::Bytes(8, '\n')});
    if (kind == 4) bytes = packet("/voter/gain", "f", {NAN});
    client.send(bytes);
    if (i % 100 == 99) client.deliver(message("/server/ping"));
  }
  CHECK(client.status("refused") == 100000);
  client.await_playing(0.3);
  const double uptime = client.status("uptime");
  REQUIRE(server.stop(SIGTERM) == 0);
  CHECK(split_lines(server.output()).size() < 35 + uptime);

  Signal live = read_sound(folder / "live.wav")[0];
  live.resize(live.size() - kRate / 4);  // the fade
  REQUIRE(run(program("weftd", {"render", scene, "--seconds", std::to_string(1 + live.size() / kRate),
                                "--out", folder / "calm.wav"}))
              .status == 0);
  CHECK(rms(live) > 0.01);
  CHECK(std::equal(live.begin(), live.end(), read_sound(folder / "calm.wav")[0].begin()));
}

TEST_CASE("limits: under overload grains are shed, and the journal gives the same sound") {
  Folder folder;
  std::string scene = "rate = 192000\nlayout = 'mono'\n";
  for (int i = 0; i < 12; ++i)
    scene += fmt::format(
        "[f{}]\ntype = 'fern'\ngain = -30\nmax_grains = 100000\ngrain_length = [500, 500]\npitch = [3, 4]\n",
        i);
  Server server(
      {folder.write("scene.toml", scene), "--record", folder / "live.wav", "--journal", folder / "journal"});
  Socket client(server.port, Socket::Transport::kSlip);
  client.ask("/*/density 20000");
  REQUIRE(server.await_output("grains are being shed"));
  client.await_playing(0.3);
  CHECK(client.status("stolen") > 0);
  REQUIRE(server.stop(SIGTERM) == 0);
  CHECK(contents(folder / "journal") == Has{" /shed "});
  REQUIRE(run(program("weftd", {"render", folder / "journal", "--out", folder / "again.wav"})).status == 0);
  const Signal live = read_sound(folder / "live.wav")[0];
  const Signal again = read_sound(folder / "again.wav")[0];
  REQUIRE(again.size() >= live.size());
  CHECK(rms(live) > 1e-3);
  CHECK(std::equal(live.begin(), live.end(), again.begin()));
}

}  // namespace weft::test

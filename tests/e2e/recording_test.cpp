#include <sndfile.h>

#include <csignal>

#include "device/sound_writer.h"
#include "support/process.h"
#include "support/socket.h"
#include "support/sound_systems.h"

namespace weft::test {

constexpr const char* kOneTone = "[voter]\ncolours = 1";

TEST_CASE("recording: after SIGKILL the file opens in sox and lacks at most a second") {
  for (const char* name : {"killed.wav", "killed.aiff", "killed.flac"}) {
    Folder folder;
    Server server({folder.write("tone.toml", kOneTone), "--record", folder / name});
    Socket client(server.port);
    client.await_playing(1.6);
    const double played = client.status("frames");
    server.stop(SIGKILL);
    const Outcome sox = run({"sox", folder / name, "-e", "float", folder / "copy.wav"});
    CAPTURE(sox.output);
    REQUIRE(sox.status == 0);
    const Signal out = read_sound(folder / "copy.wav")[0];
    CHECK(static_cast<double>(out.size()) > played - kRate);
    CHECK(strongest_hz(out) == Near{110, 0.1});
  }
}

TEST_CASE("recording: a disk that takes no more gives an error and the sound goes on") {
  Folder folder;
  Server server({folder.write("tone.toml", kOneTone), "--state-dir", folder.path()});
  Socket client(server.port);
  server.limit_file_size(100000);
  CHECK(client.ask("/out/record full.wav") == Has{"/done /out/record"});
  CHECK(client.until("/error").text() ==
        Has{"/error /out/record file the recording to full.wav has ended: File too large"});
  client.await_playing(0.1);
  CHECK(client.deliver(message("/out/state/level")).frames("/out/state/level").at(0)[0] > 0.1);
  CHECK(client.ask("/out/record") == "/out/record ");
  CHECK(strongest_hz(read_sound(folder / "full.wav")[0]) == Near{110, 1});
}

TEST_CASE("recording: it starts and stops over OSC and overwrites nothing") {
  Folder folder;
  folder.write("first.wav", "an earlier take");
  const Server server({folder.write("tone.toml", kOneTone), "--state-dir", folder.path(), "--layout", "ring8",
                       "--record", folder / "first.wav"});
  CHECK(contents(folder / "first.1.wav") == "an earlier take");
  Socket client(server.port);
  CHECK(client.ask("/out/record first.1.wav") == Has{"exists already"});
  CHECK(client.ask("/out/record ../up.wav") == Has{"denied"});
  CHECK(client.ask("/out/record take.wav") == "/done /out/record");
  client.await_playing(0.3);
  CHECK(client.ask("/out/record 0") == "/done /out/record");
  const Take take = read_sound(folder / "take.wav");
  CHECK(take.size() == 8);
  CHECK(take[0].size() > 14000);
  CHECK(roughness(between(take[0], 0.01, 100)) < 1e-4);
}

TEST_CASE("recording: a WAV turns into RF64 past its limit and never marks an LFE") {
  const Folder folder;
  const Signal samples = sine(100, 0.5);
  for (const auto& [limit, format] :
       {std::pair<uint64_t, int>{UINT32_MAX, SF_FORMAT_WAV}, {50000, SF_FORMAT_RF64}}) {
    const auto writer = create_wav_file(folder / "ring.wav", {kRate, 6}, limit);
    writer->write(samples);
    writer->close();
    SF_INFO info{};
    SNDFILE* file = sf_open((folder / "ring.wav").c_str(), SFM_READ, &info);
    std::array<int, 6> map{};
    CHECK(sf_command(file, SFC_GET_CHANNEL_MAP_INFO, map.data(), sizeof map) == SF_FALSE);
    sf_close(file);
    CHECK((info.format & SF_FORMAT_TYPEMASK) == format);
    CHECK((read_sound(folder / "ring.wav") == Take(samples, 6)));
    CHECK(run({"soxi", "-s", folder / "ring.wav"}).output == "4000\n");
  }
}

TEST_CASE("input: one server granulates another through JACK") {
  const Jack jack;
  Folder folder;
  const Server listener(
      {folder.write("ears.toml", "layout = 'mono'\n[fern]\ninput_length = 0.1\npitch = [2, 2]\ndensity = 10"),
       "--device", "JACK", "--input-channel", "2"},
      jack.environment());
  CHECK(listener.output() == Has{"Input: JACK:system, channel 2"});
  const Server singer({folder.write("tone.toml", kOneTone), "--device", "JACK", "--input", "none"},
                      jack.environment());
  REQUIRE(run({"jack_connect", "weft-01:out_0", "weft:in_1"}, jack.environment()).status == 0);
  Socket client(listener.port);
  CHECK(client.ask("/fern/sample input") == "/done /fern/sample");
  client.await_playing(0.8);
  REQUIRE(run({"jack_rec", "-f", folder / "heard.wav", "-d", "1", "weft:out_0"}, jack.environment()).status ==
          0);
  const Signal out = read_sound(folder / "heard.wav")[0];
  CHECK(rms(out) > 0.03);
  CHECK(strongest_hz(out) == Near{220, 10});
}

TEST_CASE("input: in a render a file stands in for it at any block size") {
  Folder folder;
  const std::string voice = folder.write_sound("voice.wav", sine(300, 1, 22050), 22050);
  const std::string scene =
      folder.write("ears.toml", "[fern]\nsample = 'input'\ninput_length = 0.2\ndensity = 10");
  for (const std::string& block : Words{"100", "1024"}) {
    CHECK(run(program("weftd", {"render", scene, "--input", voice, "--seconds", "1.5", "--block", block,
                                "--out", folder / (block + ".wav")}))
              .status == 0);
  }
  CHECK(strongest_hz(read_sound(folder / "100.wav")[0]) == Near{300, 5});
  CHECK((contents(folder / "100.wav") == contents(folder / "1024.wav")));
}

TEST_CASE("input: in a render each channel of the file stands in for one of several") {
  Folder folder;
  Take voices;
  voices.assign({sine(300, 1), sine(700, 1)});
  const auto render = [&](const std::string& inputs) {
    return run(program(
        "weftd",
        {"render", folder.write("ears.toml", "[fern]\nsample = 'input:2'\ninput_length = 0.2\ndensity = 10"),
         "--input", folder.write_sound("voices.wav", voices), "--inputs", inputs, "--seconds", "1", "--out",
         folder / "out.wav"}));
  };
  CHECK(render("2").status == 0);
  CHECK(strongest_hz(read_sound(folder / "out.wav")[0]) == Near{700, 10});
  CHECK(render("3").output == Has{"it has 2 channels, so no channel 3"});
}

}  // namespace weft::test

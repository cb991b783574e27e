#include "base/text_file.h"
#include "instruments/spray/group_file.h"
#include "support/studio.h"

namespace weft::test {
namespace {

/// Clicks with nothing left to chance, 10 ms apart, at 1 m in front.
struct SprayStudio : Studio {
  explicit SprayStudio(const std::string& layout = "mono")
      : Studio(fmt::format("layout = '{}'\n[spray]\ngain = 0\nmax_gain = 0.5", layout)) {
    files.write_sound("click.wav", Signal{1});
    send(
        "/spray/sample click.wav\n/spray/*/mult 0\n/spray/focus_distance/add 1\n/spray/interval/add "
        "0.01\n/spray/events 5");
  }

  /// Fires, and returns one value of every event.
  Floats fired(size_t position, double seconds = 0.1) {
    send("/spray/fire");
    render(seconds);
    return column(frame("/spray/state/events"), position, 6);
  }
};

void check_all_near(const Floats& values, const Floats& wanted) {
  REQUIRE(values.size() == wanted.size());
  for (size_t i = 0; i < values.size(); ++i) CHECK(values[i] == Near{wanted[i], 1e-4});
}

Floats click_frames(const Signal& out) {
  Floats frames;
  for (size_t i = 0; i < out.size(); ++i) {
    if (out[i] != 0) frames.push_back(static_cast<float>(i));
  }
  return frames;
}

}  // namespace

TEST_CASE("spray: an event at 34 m sounds 100 ms late with delay and at 1/34 of its gain") {
  for (const int delay : {0, 1}) {
    SprayStudio studio;
    studio.send(
        fmt::format("/spray/events 1\n/spray/focus_distance/add 34\n/spray/delay {}\n/spray/fire", delay));
    const Signal out = studio.listen(0.2);
    CHECK(click_frames(out) == Floats{static_cast<float>(4800 * delay)});
    CHECK(peak(out) == Near{0.5 / 34, 1e-6});
  }
}

TEST_CASE("spray: an approaching group bunches and a departing one spreads") {
  for (const int reverse : {0, 1}) {
    SprayStudio studio;
    studio.send(
        fmt::format("/spray/delay 1\n/spray/focus_distance/add 0\n/spray/focus_distance/mult 6.8\n"
                    "/spray/focus_distance/preset fall\n/spray/focus_distance/reverse {}\n/spray/fire",
                    reverse));
    CHECK(click_frames(studio.listen(0.1)) ==
          (reverse == 0 ? Floats{960, 1200, 1440, 1680, 1920} : Floats{0, 720, 1440, 2160, 2880}));
  }
}

TEST_CASE("spray: two seeds differ event by event and agree in their gross path") {
  std::vector<Floats> paths;
  for (const int seed : {1, 2}) {
    SprayStudio studio;
    studio.send(fmt::format(
        "/spray/seed {}\n/spray/events 200\n/spray/interval/add 0.001\n/spray/focus_distance/add "
        "5\n/spray/focus_azimuth/mult 150\n"
        "/spray/focus_azimuth/preset rise\n/spray/spread_distance/mult 2\n/spray/spread_azimuth/mult 180",
        seed));
    paths.push_back(studio.fired(1, 0.25));
  }
  REQUIRE(paths[0].size() == 200);
  for (size_t i = 0; i < 200; ++i) CHECK(paths[0][i] != paths[1][i]);
  for (size_t i = 0; i < 200; i += 40) {
    CHECK(mean(Samples(paths[0]).subspan(i, 40)) == Near{mean(Samples(paths[1]).subspan(i, 40)), 6});
  }
  CHECK(correlation(paths[0], paths[1]) > 0.9);
}

TEST_CASE("spray: a saved group replays to the sample on another server") {
  Studio first(
      "layout = 'ring8'\n[spray]\ndelay = true\nspread_distance.mult = 30\nspread_elevation.mult = "
      "50\ninterval = {add = 0, mult = 0.02}\nfire = true");
  const Take played = first.render(1);
  CHECK(first.ask("/spray/save groups/one") == "/done /spray/save");
  const std::string text = contents(first.files / "groups/one.csv");
  CHECK(text.starts_with("onset,azimuth,elevation,distance,ratio,gain,format\n"));

  Studio second("layout = 'ring8'\n[spray]\nseed = 99");
  second.files.write("one.csv", text);
  second.post(message("/spray/load one"));
  second.send("/spray/replay");  // sent before the load is done, it waits for it
  CHECK(total_rms(played) > 0.01);
  CHECK((second.render(1) == played));
}

TEST_CASE("spray: a generator is add plus a function of mult times its curve") {
  SprayStudio studio;
  studio.send("/spray/focus_distance/mult 8\n/spray/focus_distance/curve 0 1 0.5");
  check_all_near(studio.fired(3), {1, 5, 9, 7, 5});
  studio.send("/spray/focus_distance/invert 1");
  check_all_near(studio.fired(3), {9, 5, 1, 3, 5});
  studio.send("/spray/focus_distance/reverse 1");
  check_all_near(studio.fired(3), {5, 3, 1, 5, 9});

  studio.send(
      "/spray/events 2000\n/spray/interval/add 0\n/spray/focus_azimuth/add 10\n/spray/focus_azimuth/mult 60");
  for (const auto& [function, low] : {std::pair{"rand", 10.0}, {"rand2", -50.0}}) {
    studio.send(fmt::format("/spray/focus_azimuth/function {}", function));
    const Floats azimuths = studio.fired(1, 0.25);
    CHECK(std::ranges::min(azimuths) == Near{low + 0.5, 0.5});
    CHECK(mean(azimuths) == Near{(low + 70) / 2, 2.5});
    CHECK(std::ranges::max(azimuths) == Near{69.5, 0.5});
  }
}

TEST_CASE("spray: the spread is polar about the centre so that a locus can cover the listener") {
  SprayStudio studio("ring8");
  studio.send("/spray/events 1\n/spray/spread_distance/add 3\n/spray/spread_azimuth/add 180\n/spray/fire");
  const Take behind = studio.render(0.01);
  CHECK(behind[4][0] == Near{0.25, 1e-6});
  CHECK(rms(behind[4]) == total_rms(behind));
  studio.send(
      "/spray/spread_distance/add 1\n/spray/spread_elevation/add 90\n/spray/focus_pitch/add "
      "7\n/spray/spread_pitch/add 5\n/spray/fire");
  check_all_near(studio.frame("/spray/state/events"), {0, 0, 45, std::sqrt(2.0F), 2, 0.5F / std::sqrt(2.0F)});
  studio.send(
      "/spray/spread_distance/add 0\n/spray/focus_distance/add 0.2\n/spray/focus_elevation/add "
      "-30\n/spray/fire");
  check_all_near(studio.frame("/spray/state/events"), {0, 0, -30, 0.2F, 2, 0.5F});
}

TEST_CASE("spray: in time mode x is the share of the duration and loop keeps the beat") {
  SprayStudio studio;
  studio.send(
      "/spray/mode time\n/spray/duration 0.04\n/spray/focus_distance/mult 4\n/spray/focus_distance/preset "
      "rise\n/spray/loop 1");
  const Signal out = studio.listen(0.1);
  CHECK(click_frames(out) == Floats{0, 480, 960, 1440, 1920, 2400, 2880, 3360, 3840, 4320});
  check_all_near({out[0], out[480], out[1440], out[1920]}, {0.5F, 0.25F, 0.125F, 0.5F});
  studio.send("/spray/loop 0\n/spray/stop");
  studio.render(0.01);
  CHECK(peak(studio.listen(0.1)) == 0);
}

TEST_CASE("spray: groups overlap and the latest is kept") {
  SprayStudio studio;
  studio.send("/spray/fire");
  Take take = studio.render(0.012);
  studio.send("/spray/events 2\n/spray/fire");
  take.append(studio.render(0.1));
  CHECK(click_frames(take[0]) == Floats{0, 480, 640, 960, 1120, 1440, 1920});
  CHECK(studio.frame("/spray/state/events").size() == 12);
}

TEST_CASE("spray: a 33rd group cuts the oldest short") {
  SprayStudio studio;
  studio.send("/spray/events 2\n/spray/interval/add 1");
  for (int group = 0; group < 33; ++group) {
    studio.send("/spray/fire");
    studio.render(0.004);
  }
  CHECK(click_frames(studio.render(1.1)[0]).size() == 32);
}

TEST_CASE("spray: the first 16384 events are kept, and those with no room to wait are counted") {
  SprayStudio studio;
  studio.send("/spray/mode time\n/spray/duration 2\n/spray/interval/add 0.0001");
  REQUIRE(studio.fired(0, 2.1).size() == 16384);
  const double before = studio.status("stolen");
  studio.send("/spray/replay\n/spray/replay\n/spray/replay");
  studio.render(0.1);
  CHECK(studio.status("stolen") - before == Near{16384, 100});
}

TEST_CASE("spray: an event is the whole sample resampled unless max_length fades it") {
  for (const double max_length : {0.0, 0.3}) {
    SprayStudio studio;
    studio.files.write_sound("tone.wav", sine(400, 0.25));
    studio.send(
        fmt::format("/spray/sample tone.wav\n/spray/events 1\n/spray/focus_pitch/add -12\n/spray/max_length "
                    "{}\n/spray/fire",
                    max_length));
    const Signal out = studio.listen(0.6);
    CHECK(strongest_hz(out) == Near{200, 0.2});
    CHECK(ending(out) / 48000.0 == Near{max_length > 0 ? max_length : 0.5, 0.001});
    CHECK(roughness(between(out, 0.01, 0.49)) < 1e-5);
  }
}

TEST_CASE("spray: drop and edit change one event and object when there is none") {
  SprayStudio studio;
  CHECK(studio.ask("/spray/replay") == Has{"/error /spray/replay value there is no group yet"});
  studio.fired(0);
  studio.send("/spray/drop 1\n/spray/edit 0 0.035 0 0 1 1 0.125");
  CHECK(studio.ask("/spray/drop 4") == Has{"no event with that INDEX"});
  studio.send("/spray/replay");
  const Signal out = studio.listen(0.1);
  const Floats frames = click_frames(out);
  REQUIRE(frames.size() == 4);
  CHECK(frames[2] - frames[0] == 720);
  CHECK(out[static_cast<size_t>(frames[2])] == Near{0.125, 1e-6});
}

TEST_CASE("spray: a new one fires by itself only if nothing of its own is set") {
  CHECK(total_rms(Studio("[spray]\ngain = -3").render(0.1)) > 0.01);
  CHECK(total_rms(Studio("[spray]\nevents = 9").render(0.1)) == 0);
}

TEST_CASE("spray: saving is confined to the state folder") {
  SprayStudio studio;
  CHECK(studio.ask("/spray/save ../out.csv") == Has{"denied"});
  CHECK(studio.ask("/spray/save none") == Has{"there is no group yet"});
  studio.fired(0);
  studio.files.write("taken.csv/file", "");
  CHECK(studio.ask("/spray/save taken.csv") == Has{"/error /spray/save file"});
}

TEST_CASE("spray: a group reads the same from any spreadsheet") {
  const Words tables = {
      "onset,azimuth,elevation,distance,ratio,gain\ns,deg,deg,m,,\n0.5,(30),0-,1,2,0.25\n",
      "onset,azimuth,elevation,distance,ratio,gain,format\n0.5,-30,0,1,2,0.25,1\n",
      "My group;;\n;;\nGain;Note;\"Onset\";Azimuth;Elevation;Distance;Ratio\n0,25;\"a; "
      "\"\"b\"\"\";0,5;-30;0;1;2\n;;;;;;\n",
      "sep=,\n onset, azimuth, elevation, distance, ratio, gain,\n\"0,5\",-30,0,1,2,\"2,5E-01\",\n",
      "ONSET\tAZIMUTH\tELEVATION\tDISTANCE\tRATIO\tGAIN\n# a note\n.5\t'-30\t0\t+1\t2.00\t0.25\n"};
  for (const std::string& table : tables) {
    for (const auto& variant : saved_variants(table)) {
      CAPTURE(table);
      CAPTURE(variant.first);
      const spray::Group group = spray::parse_group(decode_text(variant.second));
      REQUIRE(group.events.size() == 1);
      CHECK(group.events[0].record() == std::array<float, 6>{0.5F, -30, 0, 1, 2, 0.25F});
    }
  }
  const std::string header = "onset,azimuth,elevation,distance,ratio,gain,format\n";
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"onset,azimuth,elevation,distance,ration,gain\n", "no header row with the column ratio"},
      {header + "0,0,0,1,1,1,1\n\n0,left,0,1,1,1,1", "line 4: azimuth must be a plain number, not 'left'"},
      {header + "#N/A,0,0,1,1,1,1", "line 2: onset must be a plain number, not '#N/A'"},
      {header + "0,5,0,0,1,1,1,1", "line 2 has 8 cells"},
      {header + "0.5,0,0,\"1,000\",1,1,1", "line 2: distance is '1,000', but earlier numbers have '.'"},
      {header + "-1,0,0,1,1,1,1", "line 2: onset is -1, outside 0 to"},
      {header + "0,0,0,1,1,1,2", "in format 2"},
      {header + "0,0,0,1", "line 2: ratio must be a plain number"}};
  for (const auto& fault : faults)
    CHECK(complaint([&] { spray::parse_group(fault.first); }) == Has{fault.second});
}

TEST_CASE("spray: commands at one frame act in their order, so several fires make a chord") {
  const std::string scene =
      "[spray]\nsample = 'builtin:sine'\ngain = -20\nmax_length = 0.2\nspread_pitch.mult = "
      "0\nspread_distance.mult = 0\n"
      "interval = {add = 0.3, mult = 0}\nevents = 3";
  Studio studio(scene);
  studio.render(0.01);
  for (const int semitones : {0, 4, 7})
    studio.send(fmt::format("/spray/focus_pitch/add {}\n/spray/fire", semitones));
  // What was not changed between the fires still steers them all.
  const Signal chord = studio.listen(0.55);
  studio.send("/spray/spread_pitch/add 12");
  const Signal higher = studio.listen(0.25);
  for (const double hz : {440.0, 554.37, 659.26}) {
    const double level = amplitude_at(between(chord, 0.01, 0.1), 440);
    CHECK(level > 0.01);
    CHECK(amplitude_at(between(chord, 0.01, 0.1), hz) == Near{level, 0.05 * level});
    CHECK(amplitude_at(between(chord, 0.31, 0.4), hz) == Near{level, 0.05 * level});
    CHECK(amplitude_at(between(higher, 0.06, 0.15), 2 * hz) == Near{level, 0.05 * level});
  }

  Studio placed(scene);
  placed.files.write_sound("low.wav", sine(200, 1));
  placed.send("/spray/azimuth 30\n/spray/fire\n/spray/azimuth -30\n/spray/sample low.wav\n/spray/fire");
  const Take sides = placed.render(0.2);
  CHECK(strongest_hz(sides[0]) == Near{440, 2});
  CHECK(strongest_hz(sides[1]) == Near{200, 2});

  Studio stopped(scene);
  stopped.send("/spray/fire\n/spray/stop");
  CHECK(total_rms(stopped.render(0.1)) == 0);
}

}  // namespace weft::test

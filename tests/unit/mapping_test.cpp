#include "base/text_file.h"
#include "support/studio.h"

namespace weft::test {
namespace {

/// A scene with one of the shipped mapping files.
std::string with_shipped(const std::string& name, const std::string& instruments) {
  return fmt::format("mappings = '{}'\n{}", source_path("config/mappings/" + name).string(), instruments);
}

osc::Bytes tuio_frame(const std::string& alive, const Words& sets) {
  std::vector<osc::Bytes> elements = {message("/tuio/2Dcur source test@localhost"),
                                      message("/tuio/2Dcur alive " + alive)};
  for (const std::string& set : sets) elements.push_back(message("/tuio/2Dcur set " + set + " 0 0 0"));
  elements.push_back(message("/tuio/2Dcur fseq 1"));
  return bundle({}, elements);
}

}  // namespace

TEST_CASE("mappings: an argument drives a value through its range and curve") {
  Studio studio("[fern]");
  const auto after = [&](const std::string& options, const std::string& values) {
    studio.send("/mapping/add m /knob /fern/density " + options + "\n/knob " + values);
    return studio.value("/fern/density");
  };
  CHECK(after("", "0.25") == 25000);
  CHECK(after("take 2 in 0 127 out 100 200", "0 63.5") == 150);
  CHECK(after("in 127 0 out 100 200", "500") == 100);
  CHECK(after("out 10 1000 curve exponential", "0.5") == 100);
  CHECK(after("out 0 100 curve 2", "0.5") == 25);
  CHECK(after("when 3 take 2 out 0 100", "2 0.9") == 25);
  CHECK(after("when 3 take 2 out 0 100", "3 0.75") == 75);
  CHECK(studio.ask("/mapping/list") ==
        "/mapping/list m /knob /fern/density when 3 take 2 out 0 100\n/done /mapping/list");
  studio.send("/mapping/remove m");
  CHECK(studio.ask("/knob 1") == Has{"unknown"});
}

TEST_CASE("mappings: one drives one value of several and smooths it") {
  Studio studio(
      "[fern]\n[mapping.top]\nsource = '/knob'\ntarget = '/fern/pitch'\nput = 2\nout = [1, 3]\nsmooth = "
      "1000");
  studio.send("/server/glide /fern/pitch 2 0.2 1\n/knob 1");
  studio.render(0.5);
  CHECK(studio.value("/fern/pitch", 0) == Near{0.8, 0.01});
  CHECK(studio.value("/fern/pitch", 1) == Near{2, 0.01});
}

TEST_CASE("mappings: an LFO moves the sound at its rate") {
  Studio studio(
      "layout = 'mono'\n[voter]\ncolours = 1\nfundamental = 1000\n[mapping.wave]\nsource = 'lfo'\ntarget = "
      "'/voter/gain'\nrate = 2\nout = [-30, -10]");
  const Signal out = studio.listen(4);
  Floats levels;
  for (int i = 10; i < 400; ++i)
    levels.push_back(static_cast<float>(decibels(peak(between(out, i / 100.0, (i + 1) / 100.0))) + 20));
  CHECK(strongest_hz(levels, 100) == Near{2, 0.01});
  CHECK(amplitude_at(levels, 2, 100) == Near{10, 0.5});
  CHECK(band_rms(between(out, 0.2, 4), 1300, 24000) < 1e-4);
}

TEST_CASE("mappings: a histogram bin and the swarm's centre drive parameters") {
  Studio studio("[voter]\nupdate = 1\n[swarm]\nmax_speed = 0\n[fern]");
  studio.send(
      "/mapping/add bin /voter/state/histogram /fern/shuffle take 3\n/mapping/add centre "
      "/swarm/state/particles /fern/azimuth reduce mean out 90 -90");
  studio.render(0.2);
  CHECK(studio.value("/fern/shuffle") == Near{studio.frame("/voter/state/histogram")[2], 1e-6});
  CHECK(studio.value("/fern/azimuth") ==
        Near{90 - 180 * mean(column(studio.frame("/swarm/state/particles"), 0, 5)), 1e-3});
}

TEST_CASE("mappings: loops are bounded") {
  Studio studio("[fern]\n[voter]");
  studio.send(
      "/mapping/add there /fern/gain /voter/gain in -60 0 out 0 -60\n/mapping/add back /voter/gain "
      "/fern/gain in -60 0 out -60 0\n/fern/gain -10");
  CHECK(studio.ask("/{fern,voter}/gain") == "/fern/gain -10\n/voter/gain -50");
  studio.send(
      "/mapping/add duck /fern/state/level /fern/gain in 0 0.1 out 0 -40\n/server/subscribe /fern/gain");
  CHECK(peak(studio.listen(1)) < 0.9);
  CHECK(static_cast<double>(studio.caller->take().size()) == Near{30, 5});
}

TEST_CASE("mappings: an action fires on a press or a crossing") {
  Studio studio("[spray]\nevents = 1");
  studio.send("/mapping/add pad /pad /spray/fire\n/pad 1\n/pad 0.9\n/pad 0\n/pad 1\n/pad");
  studio.render(0.01);
  CHECK(studio.status("grains") == 3);
  studio.send("/mapping/add pad lfo /spray/fire rate 4");
  studio.render(1);
  CHECK(studio.status("grains") == 7);
}

TEST_CASE("mappings: learn finds the control that is moved and its range") {
  Studio studio("[fern]");
  const auto controller = std::make_shared<Caller>();
  studio.send("/mapping/learn m /fern/density out 0 100");
  for (int i = 0; i <= 10; ++i) {
    CHECK(studio
              .deliver(bundle({}, {message(fmt::format("/gravity {}", 9.8 + 0.01 * i)),
                                   message(fmt::format("/pad/xy 5 {}", 20 + 10 * i))}),
                       controller)
              .empty());
    studio.render(0.1);
  }
  studio.render(1.5);
  CHECK(studio.caller->take().text() ==
        "/mapping/learned m /pad/xy /fern/density take 2 in 20 120 out 0 100");
  studio.ask("/pad/xy 5 45", controller);
  CHECK(studio.value("/fern/density") == 25);
}

TEST_CASE("mappings: one that cannot work is refused with the cause") {
  Studio studio("[fern]\n[mapping.m]\nsource = '/knob'\ntarget = '/fern/gain'\ntake = 2");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"/mapping/add m /a /fern/gian", "the nearest is /fern/gain"},
      {"/mapping/add m /a /fern/sample", "takes no numbers"},
      {"/mapping/add m /a /fern/gain put 2", "'put' is 2, but /fern/gain takes 1"},
      {"/mapping/add m /a /fern/gain smoth 2", "the nearest is 'smooth'"},
      {"/mapping/add m /a /fern/gain in 1 1", "two different ends"},
      {"/mapping/add m /a /fern/gain out 1", "pairs of LO HI"},
      {"/mapping/add m /a /fern/gain out 0 1 curve exponential", "one side of 0"},
      {"/mapping/add m /a /fern/gain in 0 nan", "finite"},
      {"/mapping/add m /fern/state/point /fern/gain", "the nearest is /fern/state/points"},
      {"/mapping/add m /a /server/panic", "can drive /preset/morph"},
      {"/mapping/load ../up.toml", "denied"},
      {"/knob 1", "the mapping 'm' takes argument 2, but there are 1"},
      {"/knob 1 nan", "finite"}};
  for (const auto& fault : cases) CHECK(studio.ask(fault.first) == Has{fault.second});
  CHECK(complaint([] {
          return Studio(
                     "[fern]\n[mapping.a]\nsource = 'lfo'\ntarget = '/fern/gain'\n[mapping.b]\nsource = "
                     "'lfo'\ntarget = '/no/where'")
              .now();
        }) == Has{"line 5"});
}

TEST_CASE("mappings: a file reads the same however it was saved") {
  for (const auto& variant :
       saved_variants("[Mapping.knob]\nSource = '/knob'\ntarget = '/out/gain'\nOUT = [-8, 0]\n")) {
    Studio studio;
    studio.files.write("knobs.toml", variant.second);
    CHECK(studio.ask("/mapping/load knobs") == "/done /mapping/load");
    studio.send("/knob 0.5");
    CHECK(studio.value("/out/gain") == -4);
  }
}

TEST_CASE("mappings: two sticks sculpt the fern and set it ringing") {
  Studio studio(with_shipped("drum.toml", "layout = 'mono'\n[fern]\nmode = 'noise'"));
  studio.send("/drum/1 64 64 127\n/drum/2 64 64 127");
  CHECK(peak(studio.listen(0.2)) == 0);
  studio.send("/drum/hit 1 127");
  for (int step = 0; step <= 20; ++step) {
    studio.send(fmt::format("/drum/1 {} 64 5\n/drum/2 64 {} 5", 64 - 3.2 * step, 64 - 1.6 * step));
    studio.render(0.02);
  }
  studio.render(0.3);
  const Floats bent = studio.frame("/fern/state/matrix");
  CHECK(bent[6] == Near{0.85 - 0.25, 1e-4});
  CHECK(bent[10] == Near{0.85 - 0.25 * (1 - 64 / 127.0), 1e-4});
  CHECK(peak(studio.listen(0.1)) == 0);

  studio.send("/drum/1 0 64 120\n/drum/2 64 32 120");
  Floats swing;
  Take sound;
  for (int step = 0; step < 250; ++step) {
    sound.append(studio.render(0.02 - 64.0 / kRate));
    swing.push_back(studio.frame("/fern/state/matrix")[6] - 0.85F);
  }
  CHECK(strongest_hz(swing, 50) == Near{std::sqrt(40 - 0.16) / (2 * kPi), 0.02});
  CHECK(rms(between(sound[0], 2, 3)) > 0.02);
}

TEST_CASE("mappings: TUIO touches press the string and lift when they leave or go silent") {
  Studio studio(with_shipped(
      "tuio.toml", "tuio_timeout = 1.5\n[string]\nmasses = 11\nstiffness = 100\ndamping = 20\ntension = 0"));
  const auto pressed = [&](double seconds) {
    studio.render(seconds);
    Floats masses;
    const Floats shape = studio.frame("/string/state/shape");
    for (size_t i = 0; i < shape.size(); ++i) {
      if (shape[i] > 0.02) masses.push_back(static_cast<float>(i));
    }
    return masses;
  };
  CHECK(studio.deliver(tuio_frame("70001 70002", {"70001 0.2 0.5", "70002 0.9 0.5"})).empty());
  CHECK(pressed(0.6) == Floats{2, 9});
  studio.deliver(tuio_frame("70002", {}));
  CHECK(pressed(1.2) == Floats{9});
  CHECK(pressed(1) == Floats{});
}

TEST_CASE("mappings: the tablet and the phone and gaze reach their instruments") {
  Studio tablet(with_shipped("tablet.toml", "[scratcher]"));
  tablet.send("/pen 0.25 0.75 0.5\n/joystick 0 0 0.5\n/joystick/button 1");
  CHECK(tablet.ask("/scratcher/{pen,orbit,frequency,radius,angle}") ==
        "/scratcher/pen 0.25 0.75 0.5\n/scratcher/orbit direct\n/scratcher/frequency 110\n/scratcher/radius "
        "0.02\n/scratcher/angle 90");

  Studio phone(with_shipped("phone.toml", "[fern]\nplay = false\n[voter]\nrelease = true"));
  CHECK(phone.deliver(bundle({}, {message("/gyroscope 1 2 3"), message("/accelerometer 4.9 0 8")})).empty());
  CHECK(total_rms(phone.render(0.3)) == 0);
  CHECK(phone.ask("/fern/stick/2") == "/fern/stick/2 0.75 0.5 1");
  phone.send("/accelerometer 0 0 24");
  CHECK(total_rms(phone.render(0.1)) > 0.02);

  Studio gaze(with_shipped("gaze.toml", "[swarm]\nstigmergy = false\nperception = 0"));
  for (int look = 0; look < 60; ++look) {
    gaze.send("/gaze 0.25 0.75");
    gaze.render(0.016);
  }
  CHECK(column(gaze.frame("/swarm/state/attractors"), 0, 4) == Floats(5, 0.25F));
}

TEST_CASE("mappings: one that yields ends when anything else sets its target") {
  const std::string scene =
      "[fern]\nplay = false\n[mapping.form]\nsource = 'lfo'\ntarget = '/fern/map/2/a'\nrate = 1\nout = [0.8, "
      "0.9]\nyield = true";
  for (const auto& [lines, value] : {std::pair("/fern/map/2/a 0.5", 0.5),
                                     {"/server/glide /fern/map/2/a 0.1 0.5", 0.5},
                                     {"/fern/map/2 0.5 0 0 0 0.5 0", 0.5},
                                     {"/fern/shape fern", 0.85},
                                     {"/mapping/add knob /knob /fern/map/2/a out 0 1\n/knob 0.5", 0.5},
                                     {"/server/free fern\n/server/new fern fern", 0.85}}) {
    const std::string sent = lines;
    CAPTURE(sent);
    Studio studio(scene);
    studio.send("/fern/map/2/b 0");
    studio.render(0.52);
    CHECK(studio.value("/fern/map/2/a") == Near{0.9, 0.002});
    studio.send(lines);
    studio.render(0.5);
    CHECK(studio.value("/fern/map/2/a") == Near{value, 1e-6});
    CHECK(studio.ask("/mapping/list").find("form") == std::string::npos);
  }
  Studio studio(scene);
  studio.post(bundle(studio.now().wall.plus(0.3), {message("/fern/map/2/a 0.5")}));
  studio.render(0.6);
  CHECK(studio.value("/fern/map/2/a") == 0.5);
  CHECK(studio.ask("/mapping/add m /knob /fern/gain yield 1") == Has{"for an LFO or a stream"});
  CHECK(studio.ask("/mapping/add m lfo /*/gain yield 1") == Has{"one parameter or action that exists"});
}

}  // namespace weft::test

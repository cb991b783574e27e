#include <sched.h>

#include <csignal>

#include "base/text.h"
#include "platform/thread.h"
#include "support/socket.h"
#include "support/sound_systems.h"

namespace weft::test {
namespace {

/// `weftd` with no `--device`.
Words choosing_server(Words arguments) {
  arguments.insert(arguments.end(), {"--port", "0"});
  return program("weftd", arguments);
}

size_t count_in(const std::string& text, const std::string& word) {
  return std::ranges::count_if(split_lines(text),
                               [&](std::string_view line) { return line.starts_with(word); });
}

/// How far from its timetag a burst reaches `port`, in ms. It is the best of several, as a dummy driver on a
/// busy machine loses time between a bundle's being scheduled and heard.
double onset_error_ms(const Jack& jack, const Server& server, const std::string& port,
                      double good_enough_ms) {
  OnsetTimer timer(jack, server, port);
  double best_ms = HUGE_VAL;
  for (int take = 0; take < 30 && std::abs(best_ms) > good_enough_ms; ++take) {
    const double error_ms = timer.next_error_ms();
    if (std::abs(error_ms) < std::abs(best_ms)) best_ms = error_ms;
  }
  return best_ms;
}

int priority_of(pid_t thread) {
  sched_param parameters{};
  sched_getparam(thread, &parameters);
  return parameters.sched_priority;
}

}  // namespace

TEST_CASE("JACK: there is a port for each channel whatever the card has, and no second process") {
  const Jack jack;
  for (const Words& options : {Words{"--device", "JACK"}, Words{"--device", "sys"}, Words{}}) {
    Words arguments = options;
    arguments.insert(arguments.end(), {"--layout", "ambi1"});
    Process server(choosing_server(arguments), jack.environment());
    REQUIRE_MESSAGE(server.await_output("Try: "), server.output());
    CHECK(server.output() == Has{"Device: JACK:system"});
    CHECK(server.output() == Has{"has 2 outputs, and the layout needs 4, so channels 3, 4 are not heard"});
    CHECK(children_of(server).empty());
    CHECK(jack.wires_of("weft:out_1") == "system:playback_2");
    CHECK(jack.wires_of("weft:out_3") == "");
    CHECK(eventually([&] { return rms(record_ports({"weft:out_3"}, jack.environment())[0]) > 0.001; }));
    CHECK(server.stop(SIGTERM) == 0);
  }
}

TEST_CASE("JACK: if it is passed over for its rate, the server says why") {
  const Jack jack;
  const AlsaCard card(2, "", "pcm.default card");
  Process server(choosing_server({"--rate", "44100"}), {jack.environment()[0], card.environment()[0]});
  REQUIRE(server.await_output("Try: "));
  CHECK(server.output() ==
        Has{"JACK:system cannot run at 44100 Hz; its own rate is 48000 Hz, so it is not used"});
  CHECK(server.output() == Has{"Device: ALSA:default, 44100 Hz"});
  CHECK(server.stop(SIGTERM) == 0);
}

TEST_CASE("JACK: clients of any name are listed and played") {
  const Jack jack;
  for (const std::string name : {"Speaker + Headphones", "Audio (HDMI)"}) {
    Process sink(program("jack_tap", {"sink", name, "3"}), jack.environment());
    REQUIRE(sink.await_output("ready"));
    CHECK(jack.run(program("weftd", {"devices"})) ==
          Has{fmt::format("{:<40} 3 outputs, 0 inputs, 48000 Hz", "JACK:" + name)});
    const Server server({"--device", name}, jack.environment());
    CHECK(jack.wires_of("weft:out_1") == name + ":in_2");
  }
}

TEST_CASE("JACK: the input is never wired to a monitor port") {
  const Jack jack({.driver = {"--capture", "0", "--monitor"}});
  REQUIRE(jack.run({"jack_lsp"}) == Has{"system:monitor_1"});
  const Server server({"--device", "JACK"}, jack.environment());
  CHECK(jack.run({"jack_lsp"}) == Has{"weft:in_0"});
  CHECK(jack.wires_of("weft:in_0") == "");
  CHECK(Socket(server.port).ask("/fern/sample input") == Has{"silent until its port is wired"});
}

TEST_CASE("JACK: --client-name, --connect none and --inputs give two servers that feed each other") {
  const Jack jack;
  Folder folder;
  const Server singer(
      {folder.write("tones.toml",
                    "[a]\ntype = 'voter'\ncolours = 1\nfundamental = 500\nazimuth = 30\nwidth = 0\n"
                    "[b]\ntype = 'voter'\ncolours = 1\nfundamental = 900\nazimuth = -30\nwidth = 0"),
       "--device", "JACK", "--client-name", "singer", "--connect", "none", "--latency", "5"},
      jack.environment());
  CHECK(singer.output() == Has{"--latency has no effect on JACK"});
  CHECK(jack.wires_of("singer:out_0") == "");
  CHECK(jack.wires_of("singer:in_0") == "");
  const Server listener(
      {folder.write("ears.toml", "layout = 'mono'\n[fern]\ninput_length = 0.1\npitch = [1, 1]\ndensity = 20"),
       "--device", "JACK", "--input", "singer", "--inputs", "2"},
      jack.environment());
  CHECK(listener.output() == Has{"Input: JACK:singer, channels 1 to 2"});
  Socket client(listener.port);
  for (const int input : {1, 2}) {
    CHECK(client.ask(fmt::format("/fern/sample input:{}", input)) == "/done /fern/sample");
    const auto hz = [&] { return strongest_hz(record_ports({"weft:out_0"}, jack.environment())[0]); };
    CHECK(eventually([&] { return hz() == Near{input == 1 ? 500.0 : 900.0, 30}; }));
  }
}

TEST_CASE("JACK: work follows the server's period, also when that changes") {
  const Jack jack({.period = 256});
  Folder folder;
  const Server server({folder.write("tone.toml", kOnePartial), "--device", "JACK", "--block", "1024"},
                      jack.environment());
  Socket client(server.port);
  CHECK(server.output() == Has{"blocks of 256"});
  CHECK(client.ask("/voter/fundamental 700") == "");
  for (const int period : {2048, 128, 1024}) {
    CAPTURE(period);
    jack.run({"jack_bufsize", std::to_string(period)});
    CHECK(eventually([&] { return client.status("block") == period; }));
    // The dummy driver is two periods late.
    CHECK(eventually([&] { return client.status("latency") == Near{2 * period / 48.0, 0.01}; }));
    CHECK(eventually([&] {
      return strongest_hz(record_ports({"system:playback_1"}, jack.environment())[0]) == Near{700, 10};
    }));
  }
  CHECK(server.output().find("has gone") == std::string::npos);
}

TEST_CASE("JACK: every xrun that another client hears of is counted") {
  const Jack jack({.period = 256});
  const Server server({"--device", "JACK"}, jack.environment());
  Socket client(server.port);
  const double before = client.status("xruns");
  Process witness(program("jack_tap", {"sink", "witness", "1"}), jack.environment());
  REQUIRE(witness.await_output("ready"));
  REQUIRE(eventually([&] {
    kill(server.id(), SIGSTOP);
    pause_for(0.05);
    kill(server.id(), SIGCONT);
    pause_for(0.05);
    return count_in(witness.output(), "xrun") >= 10;
  }));
  const auto witnessed = static_cast<double>(count_in(witness.output(), "xrun"));
  CHECK(eventually([&] { return client.status("xruns") - before >= witnessed; }, 10));
}

TEST_CASE("JACK: the user's own wiring comes back after a restart") {
  Jack jack({.driver = {"--playback", "4"}});
  const Server server({"--device", "JACK"}, jack.environment());
  jack.run({"jack_connect", "weft:out_0", "system:playback_4"});
  jack.run({"jack_disconnect", "weft:out_1", "system:playback_2"});
  jack.run({"jack_connect", "weft:out_1", "weft:in_0"});
  record_ports({"weft:out_0"}, jack.environment());  // a visitor, whose wire must be forgotten
  Socket client(server.port, Socket::Transport::kSlip);
  client.await_playing(2);  // a wire must be gone for a while to count as removed
  for (const int signal : {SIGKILL, SIGTERM}) {
    jack.stop(signal);
    jack.start();
    while (line_of(client.until("/notice").back()).find("is playing") == std::string::npos) continue;
    CHECK(jack.wires_of("weft:out_0") == "system:playback_1 system:playback_4");
    CHECK(jack.wires_of("weft:out_1") == "weft:in_0");
  }
  Process visitor(program("jack_tap", {"sink", "tap", "1"}), jack.environment());
  REQUIRE(visitor.await_output("ready"));
  client.await_playing(1);
  CHECK(jack.wires_of("tap:in_1") == "");
}

TEST_CASE("JACK: a server that hangs is noticed, holds up neither clients nor shutdown, and may come back") {
  const Jack jack;
  Folder folder;
  Server server({folder.write("tone.toml", kOnePartial), "--device", "JACK"}, jack.environment());
  Socket client(server.port);
  client.await_playing(0.1);
  kill(jack.id(), SIGSTOP);
  CHECK(server.await_output("has gone"));
  client.await_playing(0.1);
  kill(jack.id(), SIGCONT);
  CHECK(server.await_output("is playing"));
  CHECK(eventually([&] {
    return strongest_hz(record_ports({"system:playback_1"}, jack.environment())[0]) == Near{110, 5};
  }));
  kill(jack.id(), SIGSTOP);
  CHECK(server.stop(SIGTERM) == 0);
  kill(jack.id(), SIGCONT);
}

TEST_CASE("JACK: with --align a stamped onset is heard within 1 ms of its timetag") {
  const Jack jack;
  Folder folder;
  const std::string empty = folder.write("empty.toml", "");
  {
    const Server server({empty, "--device", "JACK", "--align"}, jack.environment());
    const double error_ms = onset_error_ms(jack, server, "system:playback_1", 1);
    MESSAGE("at the card: ", error_ms, " ms");
    CHECK(error_ms == Near{0, 1});
  }
  {
    const Server server({empty, "--device", "JACK", "--align", "--connect", "none"}, jack.environment());
    const double error_ms = onset_error_ms(jack, server, "weft:out_0", 1);
    MESSAGE("at a recorder: ", error_ms, " ms");
    CHECK(error_ms == Near{0, 1});
  }
  // Without it the card is two periods, 43 ms, late.
  const Server server({empty, "--device", "JACK"}, jack.environment());
  CHECK(onset_error_ms(jack, server, "system:playback_1", 1000) > 10);
}

TEST_CASE("JACK: its own thread renders, and helpers have its priority") {
  if (!may_use_real_time()) return skip("this user may not use real-time priority");
  const Jack jack({.server = {"--realtime", "--realtime-priority", "85"}});
  const Server server({"--device", "JACK", "--threads", "2"}, jack.environment());
  const auto real_time_priorities = [&] {
    Floats priorities;
    for (const pid_t thread : threads_named(server, "")) {
      if (priority_of(thread) > 0) priorities.push_back(static_cast<float>(priority_of(thread)));
    }
    return priorities;
  };
  const Floats wanted(std::min(platform::usable_processors(), 2), 80);
  eventually([&] { return real_time_priorities() == wanted; }, 10);
  CHECK(real_time_priorities() == wanted);
}

}  // namespace weft::test

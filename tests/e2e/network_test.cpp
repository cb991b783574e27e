#include "control/common/now.h"
#include "support/checks.h"
#include "support/process.h"
#include "support/socket.h"

namespace weft::test {

using Transport = Socket::Transport;

TEST_CASE("network: UDP and both TCP framings are served on IPv4 and IPv6") {
  const Server server;
  const bool has_ipv6 = fs::exists("/proc/net/if_inet6") && contents("/proc/net/if_inet6") == Has{" lo\n"};
  int points = 700;
  for (const Transport transport : {Transport::kUdp, Transport::kSlip, Transport::kLengthPrefix}) {
    for (const bool ipv6 : {false, has_ipv6}) {
      Socket client(server.port, transport, ipv6);
      CHECK(client.ask("/server/hello ana") == "/welcome ana " WEFT_VERSION);
      CHECK(client.ask(fmt::format("/fern/points {}", ++points)) == "");
      CHECK(client.ask("/fern/points") == fmt::format("/fern/points {}", points));
      CHECK(client.ask("/fern/gain nan") == Has{"/error /fern/gain value"});
      client.send("/server/subscribe /fern/state/points");
      CHECK(static_cast<int>(client.frames("/fern/state/points", 3).back().size()) == 2 * points);
      client.send("/server/bye");
    }
  }
}

TEST_CASE("network: a broken datagram gets an error and the server plays on") {
  const Server server;
  Socket client(server.port);
  osc::Bytes cut = message("/out/gain -30");
  cut.resize(cut.size() - 2);
  CHECK(client.deliver(cut).text() == Has{"/error /out/gain packet"});
  CHECK(client.deliver(bundle({}, {message("/out/gain -30"), cut})).text() == Has{"packet bundle element 2"});
  CHECK(client.deliver({}).text() == Has{"the packet is empty"});
  CHECK(client.deliver(osc::Bytes(60000, 'x')).text() == Has{"/error / packet"});
  CHECK(client.ask("/a\x1B[2J") == Has{"\\x1b[2J"});
  CHECK(client.ask("/out/gain") == "/out/gain 0");
  CHECK(server.output().find('\x1B') == std::string::npos);
}

TEST_CASE("network: a TCP stream that announces a vast packet is told and closed") {
  const Server server;
  Socket client(server.port, Transport::kLengthPrefix);
  client.send_raw(osc::Bytes{0x7F, 0, 0, 0});
  CHECK(client.until("/error").text() == Has{"above 65536 bytes"});
  CHECK(complaint([&] { client.until("/pong"); }) == Has{"closed"});
  Socket other(server.port);
  CHECK(other.status("clients") == 1);
}

TEST_CASE("network: replies go to the port that hello names") {
  const Server server;
  const Socket sender(server.port);
  Socket receiver(0);
  sender.send(fmt::format("/server/hello max {}", receiver.own_port()));
  sender.send("/out/gain");
  CHECK(receiver.until("/out/gain").text() == "/welcome max " WEFT_VERSION "\n/out/gain 0");
}

TEST_CASE("network: a silent UDP client expires while a TCP one and a scene's target go on") {
  Folder folder;
  Socket target(0);
  const std::string scene =
      fmt::format("[voter]\n[[stream]]\npattern = '/voter/state/histogram'\nport = {}", target.own_port());
  const Server server({folder.write("scene.toml", scene), "--lease", "0.3"});
  Socket connected(server.port, Transport::kSlip);
  Socket silent(server.port);
  connected.send("/server/subscribe /out/state/level");
  silent.send("/server/subscribe /out/state/level");
  CHECK(silent.until("/expired").size() > 1);
  CHECK(connected.frames("/out/state/level", 30).size() == 30);
  CHECK(target.frames("/voter/state/histogram", 30).back().size() == 20);
}

TEST_CASE("network: a reader that stops reading loses whole frames and delays nobody") {
  const Server server;
  Socket stuck(server.port, Transport::kSlip);
  Socket lively(server.port);
  lively.ask("/fern/iterations 1");
  lively.ask("/fern/points 20000");
  stuck.send("/server/subscribe /fern/state/points 20");
  CHECK(eventually([&] { return lively.status("dropped") > 3; }));
  lively.send("/server/subscribe /voter/state/histogram");
  CHECK(lively.frames("/voter/state/histogram", 5).size() == 5);
  stuck.send("/server/unsubscribe /fern/state/points");
  const Replies chunks = stuck.deliver(message("/server/ping")).at_address("/fern/state/points");
  const auto starts = std::ranges::count_if(
      chunks, [](const osc::Message& chunk) { return chunk.arguments[1] == osc::Argument(0.0); });
  CHECK(starts > 0);
  CHECK(std::ssize(chunks.frames("/fern/state/points")) == starts);
}

TEST_CASE("network: two live bundles 100/440 s apart sound that far apart") {
  Folder folder;
  const std::string scene =
      "layout = 'mono'\n[swarm]\nauto = false\nimage = 'builtin:noise'\ntile_size = [8, 8]\nfade = 0";
  {
    const Server server({folder.write("scene.toml", scene), "--record", folder / "live.wav"});
    Socket client(server.port);
    client.await_playing(0.3);
    const osc::TimeTag first = Now::wall_clock().plus(0.7);
    client.send(bundle(first, {message("/swarm/tile 0.5 0.5")}));
    pause_for(0.1);
    client.send(bundle(first.plus(100.0 / 440), {message("/swarm/tile 0.5 0.5")}));
    client.await_playing(1.2);
    CHECK(client.status("late") == 0);
  }
  const Signal out = read_sound(folder / "live.wav")[0];
  const int first = onset(out, 1e-5);
  REQUIRE(first > 0);
  CHECK(1000 + onset(Samples(out).subspan(first + 1000), 1e-5) == Near{kRate * 100.0 / 440, 1});
}

TEST_CASE("network: several clients change everything at once under a playing server") {
  Folder folder;
  folder.write_sound("a.wav", sine(300, 0.5, 22050), 22050);
  folder.write_png("a.png", 90, 70, [](int x, int y) { return grey(x * y); });
  const Server server({"--media", folder.path(), "--threads", "2"});
  Socket watcher(server.port, Transport::kLengthPrefix);
  Socket loader(server.port);
  Socket player(server.port, Transport::kSlip);
  watcher.send("/server/subscribe //* 10");
  for (int turn = 1; turn <= 12; ++turn) {
    const bool odd = turn % 2 == 1;
    loader.send(odd ? "/fern/sample a.wav" : "/fern/sample bells");
    loader.send(odd ? "/swarm/image a.png" : "/swarm/tile_size 20 20");
    player.send(odd ? "/server/new fern ana" : "/server/free ana");
    player.send(
        bundle(Now::wall_clock().plus(0.03), {message(fmt::format("/voter/size {0} {0}", 10 * turn))}));
    player.send(fmt::format("/server/glide /*/{{points,particles}} 0.05 {}", 20 * turn));
    CHECK(loader.deliver(message("/server/ping")).at_address("/done").size() == 2);
  }
  CHECK(player.deliver(message("/server/ping")).at_address("/error").text() == "");
  loader.await_playing(0.3);
  // A machine that falls behind resets the clock, and may then play an earlier bundle last. So repeat that
  // one.
  CHECK(eventually([&] {
    if (loader.ask("/{voter,fern}/{size,points}") == "/voter/size 120 120\n/fern/points 240") return true;
    player.send(bundle(Now::wall_clock().plus(0.03), {message("/voter/size 120 120")}));
    return false;
  }));
  CHECK(watcher.frames("/ana/state/points", 1).size() == 1);
}

}  // namespace weft::test

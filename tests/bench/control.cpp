// The control path under load, through real sockets. These fail if anything is lost.
#include <chrono>
#include <csignal>
#include <deque>
#include <thread>

#include "base/text.h"
#include "control/common/now.h"
#include "support/process.h"
#include "support/socket.h"

namespace weft::test {

namespace {

double share_of_a_core(const Server& server) {
  const double before = server.cpu_seconds();
  pause_for(10);
  return (server.cpu_seconds() - before) / 10;
}

/// A processor that has slept wakes slow and with cold caches, above all in a virtual machine.
double share_when_awake(const Server& server) {
  std::vector<std::jthread> spinners(std::thread::hardware_concurrency());
  for (std::jthread& spinner : spinners) {
    spinner = std::jthread([](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
      }
    });
  }
  return share_of_a_core(server);
}

/// Prints it under each condition, and returns that with no client.
double measure_share(const Server& server) {
  const double alone = share_of_a_core(server);
  const double awake = share_when_awake(server);
  Socket client(server.port);
  client.ask("/server/ping");
  fmt::print("{:.2f}% of a core; {:.2f}% with a client, or {:.2f}% with the processors awake\n", 100 * alone,
             100 * share_of_a_core(server), 100 * awake);
  return alone;
}

}  // namespace

TEST_CASE("a server with no instruments") {
  Folder folder;
  const Server server({folder.write("empty.toml", ""), "--state-dir", folder / "state"});
  fmt::print("With no instruments the server takes ");
  CHECK(measure_share(server) < 0.01);
}

TEST_CASE("the built-in scene at rest") {
  const double start = Now::read().seconds;
  const Server server;
  Socket(server.port, Socket::Transport::kSlip).ask("/server/ping");
  const double ready = Now::read().seconds - start;
  fmt::print("The built-in scene takes ");
  const double share = measure_share(server);
  const double megabytes = server.memory_kb("VmHWM") * 1024 / 1e6;
  fmt::print("It is ready in {:.2f} s, and takes {:.1f} MB\n", ready, megabytes);
  CHECK(ready < 0.3);
  CHECK(megabytes < 40);
  CHECK(share < 0.02);
}

TEST_CASE("200000 messages a second") {
  constexpr int kMilliseconds = 5000;
  constexpr int kEach = 200;
  for (const auto& [name, transport, bundled] :
       {std::tuple{"UDP, a datagram each", Socket::Transport::kUdp, 1},
        {"UDP, in bundles of 20", Socket::Transport::kUdp, 20},
        {"TCP, a packet each", Socket::Transport::kLengthPrefix, 1}}) {
    const Server server;
    Socket client(server.port, transport);
    const osc::Bytes one = message("/fern/map/1/c 0.01");
    const osc::Bytes bytes = bundled == 1 ? one : bundle({}, std::vector(bundled, one));
    osc::Bytes stream;
    for (int i = 0; i < kEach; ++i) append_framed(stream, bytes, osc::Framing::kLengthPrefix);
    const double before = server.cpu_seconds();
    const double start = Now::read().seconds;
    for (int turn = 1; turn <= kMilliseconds; ++turn) {
      for (int i = 0; i < kEach && transport == Socket::Transport::kUdp; i += bundled) client.send(bytes);
      if (transport != Socket::Transport::kUdp) client.send_raw(stream);
      pause_for(start + turn / 1000.0 - Now::read().seconds);
    }
    const Replies status = Socket(server.port).deliver(message("/server/status"));
    REQUIRE(status.status("dropped") == 0);
    client.ask("/server/ping");
    const double seconds = Now::read().seconds - start;
    // Less the two messages of each of the three questions.
    const double received = (client.status("received") - 5) * bundled;
    fmt::print("{}: {:.0f} of {} in force after {:.2f} s, on {:.0f}% of a core\n", name, received,
               kEach * kMilliseconds, seconds, 100 * (server.cpu_seconds() - before) / seconds);
    CHECK(received == kEach * kMilliseconds);
    CHECK(status.status("refused") + status.status("xruns") == 0);
    CHECK(seconds < 1.02 * kMilliseconds / 1000);
  }
}

TEST_CASE("round trips, and the wait of an immediate message") {
  constexpr int kMessages = 500;
  Folder folder;
  Server server({"--journal", folder / "journal"});
  Socket client(server.port);
  std::vector<double> trips;
  for (int i = 0; i < 10000; ++i) {
    pause_for(0.0005);
    const double start = Now::read().seconds;
    client.send("/fern/gain");
    client.until("/fern/gain");
    trips.push_back(1000 * (Now::read().seconds - start));
  }
  std::ranges::sort(trips);
  fmt::print("A query's round trip: median {:.3f} ms, 99th percentile {:.3f} ms\n", trips[trips.size() / 2],
             trips[trips.size() * 99 / 100]);
  CHECK(trips[trips.size() * 99 / 100] < 0.5);

  // The status gives the first frame that had not been computed before the message, and the journal its own.
  std::vector<double> waits;
  for (int i = 0; i < kMessages; ++i) {
    pause_for(0.001 * (i % 7));
    waits.push_back(-client.deliver(bundle({}, {message("/server/status"), message("/out/sub_crossover 99")}))
                         .status("frames"));
  }
  REQUIRE(server.stop(SIGTERM) == 0);
  const std::string journal = contents(folder / "journal");
  size_t count = 0;
  for (const std::string_view line : split_lines(journal)) {
    if (line.find("/out/sub_crossover") != std::string_view::npos)
      waits.at(count++) += std::stod(std::string(line));
  }
  REQUIRE(count == kMessages);
  fmt::print(
      "{} of {} immediate messages apply at the first frame not yet computed; the longest wait is {} "
      "frames\n",
      std::ranges::count_if(waits, [](double wait) { return wait <= 0; }), kMessages,
      std::ranges::max(waits));
  CHECK(std::ranges::max(waits) <= 256);
}

TEST_CASE("64 clients each send 200 messages a second and take a 30 Hz stream") {
  constexpr int kClients = 64;
  constexpr int kSeconds = 10;
  const Server server;
  std::deque<Socket> clients;
  for (int i = 0; i < kClients; ++i)
    clients.emplace_back(server.port).ask(fmt::format("/server/hello c{}", i));
  Socket watcher(server.port);
  const double before = watcher.status("received");
  const double start = Now::read().seconds;
  for (const Socket& client : clients) client.send("/server/subscribe /swarm/state/particles 30");
  for (int turn = 0; turn < 200 * kSeconds; ++turn) {
    for (int i = 0; i < kClients; ++i)
      clients[i].send(fmt::format("/fern/map/{}/{} {}", 1 + i / 2, i % 2 == 0 ? 'c' : 'f', turn * 1e-4));
    pause_for(start + (turn + 1) / 200.0 - Now::read().seconds);
  }
  for (const Socket& client : clients) client.send("/server/unsubscribe //*");
  size_t fewest = SIZE_MAX;
  for (Socket& client : clients)
    fewest =
        std::min(fewest, client.deliver(message("/server/ping")).frames("/swarm/state/particles").size());
  // Packets are in order only for each sender, so the count is complete only once every client has its
  // answer.
  const Replies status = watcher.deliver(message("/server/status"));

  // Less each client's subscribe, unsubscribe, ping and sync, and the watcher's sync and status.
  const double received = status.status("received") - before - 4 * kClients - 2;
  fmt::print(
      "{} clients for {} s: {:.0f} of {} messages received, {:.0f} dropped; each got {} frames or more of "
      "{}\n",
      kClients, kSeconds, received, kClients * 200 * kSeconds, status.status("dropped"), fewest,
      30 * kSeconds);
  CHECK(received == kClients * 200 * kSeconds);
  CHECK(status.status("dropped") == 0);
  CHECK(fewest >= 30 * kSeconds);
}

}  // namespace weft::test

// The control path under load, through real sockets. These fail if anything is lost.
#include <chrono>
#include <deque>

#include "control/host.h"
#include "support/process.h"
#include "support/socket.h"

namespace weft::test {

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
  const Replies status = watcher.deliver(message("/server/status"));
  size_t fewest = SIZE_MAX;
  for (Socket& client : clients)
    fewest =
        std::min(fewest, client.deliver(message("/server/ping")).frames("/swarm/state/particles").size());

  // The two extra of each client, and the watcher's sync and status.
  const double received = status.status("received") - before - 2 * kClients - 2;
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

#include <atomic>
#include <csignal>
#include <thread>

#include "support/machine.h"
#include "support/socket.h"
#include "support/tracer.h"

namespace weft::test {
namespace {

constexpr const char* kKey = "a-key-for-tests";

/// A burst of this many of `heavy_packet` takes the server several milliseconds, which makes its sender
/// heavy.
constexpr int kPacketsToBeHeavy = 40;

osc::Bytes heavy_packet() { return bundle({}, std::vector<osc::Bytes>(32, message("//{gain,width} -3"))); }

}  // namespace

TEST_CASE("access: across two network namespaces only the key or an allowed host gets in") {
  Machine stage;
  if (!stage.ready()) return skip("this system allows no user namespaces");
  Machine desk(&stage);
  REQUIRE(desk.ready());
  REQUIRE(stage.shell("ip link add stage type veth peer name desk netns " + desk.id() +
                      "; ip address add 192.0.2.1/24 dev stage; ip link set stage up") == 0);
  REQUIRE(desk.shell("ip address add 192.0.2.2/24 dev desk; ip link set desk up") == 0);

  const auto serve = [&](Words options, const Words& environment = {}) {
    options.insert(options.end(), {"--listen", "192.0.2.1", "--device", "null"});
    return std::make_unique<Process>(stage.inside(program("weftd", options)), environment);
  };
  const auto control = [&](Words arguments, const std::string& key = "") {
    arguments.insert(arguments.begin(), {"--host", "192.0.2.1", "--timeout", "20"});
    return run(desk.inside(program("weftctl", arguments)), {"WEFT_KEY=" + key});
  };

  auto server = serve({});
  CHECK(server->wait() == 1);
  CHECK(server->output() == Has{"--key-file or WEFT_KEY"});

  server = serve({}, {fmt::format("WEFT_KEY={}", kKey)});
  REQUIRE(server->await_output("Try: "));
  CHECK(control({"send", "/out/gain", "-1"}).output == Has{"does not admit"});
  CHECK(control({"send", "/out/gain", "-2"}, "another-key").status == 1);
  CHECK(control({"get", "/out/gain"}, kKey).output == "/out/gain 0\n");
  CHECK(control({"send", "/out/gain", "-3"}, kKey).status == 0);
  CHECK(control({"get", "/out/gain"}, kKey).output == "/out/gain -3\n");
  CHECK(server->output().find(kKey) == std::string::npos);

  for (const auto& [options, status] : {std::pair<Words, int>{{"--allow", "192.0.2.0/30"}, 0},
                                        {{"--allow", "192.0.2.4/30"}, 1},
                                        {{"--open"}, 0}}) {
    server.reset();
    server = serve(options);
    REQUIRE(server->await_output("Try: "));
    CHECK(control({"send", "/out/gain", "-4"}).status == status);
  }
}

TEST_CASE("access: a stranger changes nothing and is never sent more than it sent") {
  Folder folder;
  const Server server(
      {"--key-file", folder.write("key", saved_variants(std::string(kKey) + "\n")[7].second)});
  for (const auto transport : {Socket::Transport::kUdp, Socket::Transport::kSlip}) {
    Socket stranger(server.port, transport);
    size_t sent = 0;
    for (const osc::Bytes& bytes :
         {message("/server/list"), message("/server/subscribe //* 1000"), message("/out/gain -9"),
          message("/a"), osc::Bytes(90, '/'), message("/server/hello eve 0 a-key-for-test"),
          message("/server/hello eve 0"), message("/server/new fern eve")}) {
      stranger.send(bytes);
      sent += bytes.size();
    }
    stranger.send(fmt::format("/server/hello ana 0 {}", kKey));
    Replies replies = stranger.until("/welcome");
    replies.pop_back();
    size_t received = 0;
    for (const osc::Message& reply : replies) {
      CHECK(line_of(reply).starts_with("/error / denied"));
      received += packet(reply.address, "sss", reply.arguments).size();
    }
    CHECK(replies.size() >= 2);
    CHECK(received <= sent);
    CHECK(stranger.ask("/out/gain") == "/out/gain 0");
    CHECK(stranger.status("instruments") == 4);
  }
}

TEST_CASE("access: a named TCP client's claims wait for it for a lease") {
  const Server server({"--lease", "2"});
  Socket other(server.port, Socket::Transport::kSlip);
  const auto visit = [&](const std::string& line) {
    Socket ana(server.port, Socket::Transport::kSlip);
    ana.ask("/server/hello ana");
    return ana.ask(line);
  };
  CHECK(visit("/server/claim /fern") == "");
  REQUIRE(eventually([&] { return other.status("clients") == 1; }));
  CHECK(other.ask("/fern/gain -1") == Has{"claimed"});
  CHECK(visit("/fern/gain -1") == "");
  CHECK(eventually([&] { return other.ask("/fern/gain -2").empty(); }));
}

TEST_CASE("access: a flood from one client costs another none of its messages") {
  const Server server;
  Socket player(server.port);
  Socket flooder(server.port);
  // Each packet takes the server far longer than it takes to send, so its queue overflows.
  const osc::Bytes costly = bundle({}, std::vector<osc::Bytes>(8, message("//{gain,width} -3")));
  // Until the server has seen a client to be heavy, that client shares everybody's queue.
  for (int i = 0; i < 50; ++i) {
    for (int j = 0; j < 20; ++j) flooder.send(costly);
    flooder.deliver(costly);
  }
  std::atomic<bool> done = false;
  std::jthread flood([&] {
    for (int i = 0; i < 2000000 && !done; ++i) {
      flooder.send(costly);
      if (i % 100 == 0) pause_for(0.001);
    }
  });
  CHECK(eventually([&] { return player.status("dropped") > 0; }));
  for (int i = 0; i < 200; ++i)
    CHECK(player.ask(fmt::format("/server/ping {}", i)) == fmt::format("/pong {}", i));
  done = true;
}

TEST_CASE("access: a client's packets stay in order while another is given a queue of its own") {
  constexpr int kPings = 500;
  Server server;
  Socket player(server.port);
  const Socket heavy(server.port);
  Socket(server.port, Socket::Transport::kSlip).ask("/server/ping");  // by now all its threads exist
  Tracer tracer(server);
  if (!tracer.attached()) return skip("this system forbids tracing a child process");
  for (int i = 0; i < kPacketsToBeHeavy; ++i) heavy.send(heavy_packet());
  // A ping arrives between every two system calls, and so at each step of opening the heavy client's socket.
  int sent = 0;
  REQUIRE(tracer.run_until([&] {
    player.send(fmt::format("/server/ping {}", sent));
    return ++sent == kPings;
  }));
  tracer.detach();
  for (int i = 0; i < kPings; ++i) REQUIRE(player.until("/pong").text() == fmt::format("/pong {}", i));
}

TEST_CASE("access: what a heavy client has sent is not lost when it leaves") {
  const Server server;
  Socket watcher(server.port, Socket::Transport::kSlip);
  Socket heavy(server.port);
  for (int i = 0; i < kPacketsToBeHeavy; ++i) heavy.send(heavy_packet());
  heavy.deliver(message("/server/ping"));
  const double before = watcher.status("received");
  // The server drops the client at some goodbye, while the later ones are still in that client's queue.
  constexpr int kGoodbyes = 100;
  const osc::Bytes goodbye = bundle({}, std::vector<osc::Bytes>(100, message("/server/bye")));
  kill(server.id(), SIGSTOP);
  for (int i = 0; i < kGoodbyes; ++i) heavy.send(goodbye);
  kill(server.id(), SIGCONT);
  heavy.deliver(message("/server/ping"));
  // Two packets are the heavy client's ping and sync, and two the watcher's sync and status.
  CHECK(watcher.status("received") - before == kGoodbyes + 4);
}

}  // namespace weft::test

// Networks that come late, go away, or give the machine several addresses. All are in private namespaces.

#include <chrono>
#include <csignal>

#include "base/text.h"
#include "support/machine.h"
#include "support/socket.h"

namespace weft::test {
namespace {

/// Two machines with a cable between them, which is not yet up, and a hosts file that the test writes.
struct StageAndDesk {
  /// False where the system allows no user namespaces.
  bool make() {
    if (!stage.ready()) return false;
    desk.emplace(&stage);
    REQUIRE(desk->ready());
    REQUIRE(stage.shell(fmt::format("mount --bind {} /etc/hosts; ip link set lo up; ip link add stage type "
                                    "veth peer name desk netns {}",
                                    folder.write("hosts", ""), desk->id())) == 0);
    REQUIRE(desk->shell("ip address add 192.0.2.2/24 dev desk; ip link set desk up") == 0);
    return true;
  }

  void bring_up() const {
    REQUIRE(stage.shell("ip address add 192.0.2.1/24 dev stage; ip link set stage up") == 0);
  }

  [[nodiscard]] Words server_command(const std::string& scene, Words options) {
    options.insert(options.end(), {folder.write("scene.toml", scene), "--open", "--device", "null"});
    return stage.inside(program("weftd", options));
  }

  [[nodiscard]] Outcome control(const std::string& host, Words arguments) const {
    arguments.insert(arguments.begin(), {"--host", host, "--timeout", "20"});
    return run(desk->inside(program("weftctl", arguments)));
  }

  /// Prints the address of each message that comes to `port` of the desk.
  [[nodiscard]] Words receiver_command(int port) const {
    return desk->inside(
        {"node", "-e",
         fmt::format("require('dgram').createSocket('udp4', (bytes) => console.log(bytes.toString()"
                     ".split('\\0')[0])).bind({}, () => console.log('ready'))",
                     port)});
  }

  Folder folder;
  Machine stage;
  std::optional<Machine> desk;
};

std::string stream_to(const std::string& host, int port, const std::string& pattern = "/voter/state/level") {
  return fmt::format("[[stream]]\npattern = '{}'\nhost = '{}'\nport = {}\n", pattern, host, port);
}

size_t occurrences(const std::string& text, const std::string& part) {
  return std::ranges::count_if(split_lines(text),
                               [&](std::string_view line) { return std::string(line) == Has{part}; });
}

}  // namespace

TEST_CASE("late network: with none the server plays, and it listens and streams once the link is up") {
  for (const std::string listen : {"192.0.2.1", "stage.test"}) {
    StageAndDesk rig;
    if (!rig.make()) return skip("this system allows no user namespaces");
    Process receiver(rig.receiver_command(9000));
    REQUIRE(receiver.await_output("ready"));
    Process server(rig.server_command("[voter]\n" + stream_to("desk.test", 9000) +
                                          stream_to("192.0.2.2", 9000, "/voter/gain") +
                                          stream_to("192.0.2.255", 9000, "/out/state/level"),
                                      {"--listen", listen, "--record", rig.folder / "live.wav"}));
    REQUIRE_MESSAGE(server.await_output("Try: "), server.output());
    CHECK(server.output() == Has{"cannot listen on " + listen + " yet"});
    CHECK(server.await_output("the stream to desk.test port 9000 is not sent"));
    CHECK(server.await_output("the stream to 192.0.2.255 port 9000 is not sent"));
    REQUIRE(eventually([&] { return fs::file_size(rig.folder / "live.wav") > 8 * kRate; }));

    rig.folder.write("hosts", "192.0.2.1 stage.test\n192.0.2.2 desk.test\n");
    rig.bring_up();
    const auto up = std::chrono::steady_clock::now();
    CHECK(server.await_output("now listening"));
    for (const char* address : {"/voter/state/level", "/voter/gain", "/out/state/level"})
      CHECK(receiver.await_output(address));
    CHECK(rig.control("192.0.2.1", {"send", "/out/gain", "-3"}).status == 0);
    MESSAGE("all worked ", std::chrono::duration<double>(std::chrono::steady_clock::now() - up).count(),
            " s after the link");
    CHECK(rig.control("192.0.2.1", {"upload", rig.folder.write("a.scl", "one\n1\n2/1")}).status == 0);
    const std::string status = rig.control("192.0.2.1", {"status"}).output;
    CHECK(std::stoi(status.substr(status.find("dropped") + 7)) > 10);

    // The link goes, and comes back.
    REQUIRE(server.await_output("the stream to 192.0.2.255 port 9000 is being sent"));
    REQUIRE(rig.stage.shell("ip address flush dev stage; ip link set stage down") == 0);
    CHECK(eventually([&] { return occurrences(server.output(), "192.0.2.255 port 9000 is not sent") == 2; }));
    const size_t frames = occurrences(receiver.output(), "/voter/state/level");
    rig.bring_up();
    CHECK(eventually([&] { return occurrences(receiver.output(), "/voter/state/level") > frames + 3; }));
    CHECK(rig.control("192.0.2.1", {"get", "/out/gain"}).output == "/out/gain -3\n");
    REQUIRE(server.stop(SIGTERM) == 0);
    CHECK(rms(between(read_sound(rig.folder / "live.wav")[0], 0.5, 0.9)) > 0.01);
  }
}

TEST_CASE(
    "late network: a server on every address answers from the one that was asked, and ignores its own "
    "broadcast") {
  StageAndDesk rig;
  if (!rig.make()) return skip("this system allows no user namespaces");
  for (const char* listen : {"0.0.0.0", "::"}) {
    REQUIRE(rig.stage.shell("ip address flush dev stage") == 0);
    Process server(rig.server_command("[voter]\n" + stream_to("192.0.2.255", 9770), {"--listen", listen}));
    REQUIRE_MESSAGE(server.await_output("Try: "), server.output());
    rig.bring_up();
    REQUIRE(rig.stage.shell("ip address add 192.0.2.9/24 dev stage") == 0);
    Words hosts = {"192.0.2.1", "192.0.2.9"};
    if (listen == std::string("::")) {
      REQUIRE(rig.stage.shell("for n in 1 9; do ip address add 2001:db8::$n/64 dev stage nodad; done") == 0);
      REQUIRE(rig.desk->shell("ip address add 2001:db8::2/64 dev desk nodad") == 0);
      hosts.insert(hosts.end(), {"2001:db8::1", "2001:db8::9"});
    }
    // weftctl's socket is connected, so it takes an answer from no other address.
    for (const std::string& host : hosts)
      CHECK(rig.control(host, {"get", "/out/gain"}).output == "/out/gain 0\n");
    CHECK(server.await_output("is being sent"));
    CHECK(rig.control("192.0.2.1", {"status"}).output == Has{"refused      0"});
    CHECK(server.stop(SIGTERM) == 0);
  }
}

TEST_CASE("access: a denial reaches the reply port that a hello names, in no more bytes than were sent") {
  Folder folder;
  const Server server({"--key-file", folder.write("key", "a-key-for-tests")});
  Socket listener(0);
  const auto port = static_cast<double>(listener.own_port());
  const std::string long_key(60, 'x');
  Socket sender(server.port);
  sender.send(packet("/server/hello", "sis", {"max", port, long_key}));
  CHECK(listener.until("/error").text() == "/error / denied key");
  CHECK(sender.until("/error").text() == Has{"/error / denied"});
  // As Max says hello with no key typed
  Socket(server.port).send(packet("/server/hello", "sii", {"max", port, 0.0}));
  CHECK(listener.until("/error").text() == "/error / denied key");

  // These 28 bytes are too few for a denial, so that comes after the next packet. 28 and 20 bytes allow 32.
  const Socket brief(server.port);
  brief.send(packet("/server/hello", "si", {"max", port}));
  brief.send("/out/gain -9");
  sender.send(packet("/server/hello", "sis", {"max", port, "a-key-for-tests"}));
  CHECK(listener.until("/welcome").at_address("/error").text() == "/error / denied key");
}

}  // namespace weft::test

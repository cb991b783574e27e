#include <fmt/format.h>

#include <csignal>

#include "support/checks.h"
#include "support/machine.h"

namespace weft::test {
namespace {

#ifdef WEFT_HAS_DISCOVERY
TEST_CASE("discovery: the server runs without Avahi, is announced once it comes, and withdrawn at the end") {
  const fs::path avahi = source_path("build/avahi/usr");
  if (!fs::exists(avahi)) return skip("./weft test has not unpacked Avahi");
  Machine stage;
  if (!stage.ready()) return skip("this system allows no user namespaces");
  Folder folder;
  REQUIRE(stage.shell(
              fmt::format("mount -t tmpfs none /run; mount --bind {} /etc/passwd; mount --bind {} /etc/group;"
                          "ip link add stage type veth peer name desk; ip address add 192.0.2.1/24 dev stage;"
                          "for link in lo stage desk; do ip link set $link up; done",
                          folder.write("passwd", "avahi:x:0:0::/:/bin/false\n"),
                          folder.write("group", "avahi:x:0:\n"))) == 0);
  const Words bus = {"DBUS_SYSTEM_BUS_ADDRESS=unix:path=/run/bus"};

  Process open(stage.inside(program("weftd", {"--listen", "0.0.0.0", "--open", "--device", "null"})), bus);
  Process local(stage.inside(program("weftd", {"--port", "9880", "--device", "null"})), bus);
  REQUIRE_MESSAGE(open.await_output("not announcing"), open.output());
  REQUIRE(local.await_output("Try: "));

  Process dbus(stage.inside({"dbus-daemon", "--print-address", "--config-file",
                             folder.write("bus.conf", R"(<busconfig><listen>unix:path=/run/bus</listen>
<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>)")}));
  REQUIRE_MESSAGE(dbus.await_output("guid="), dbus.output());
  Process daemon(
      stage.inside({avahi / "sbin/avahi-daemon", "--no-drop-root", "--no-chroot", "--no-rlimits", "--file",
                    folder.write("avahi.conf", "[server]\nallow-interfaces=stage\nuse-ipv6=no\n")}),
      bus);
  REQUIRE_MESSAGE(daemon.await_output("startup complete"), daemon.output());

  const auto browse = [&](const char* type) {
    return run(stage.inside({avahi / "bin/avahi-browse", "-rptk", type}), bus).output;
  };
  CHECK(eventually([&] { return browse("_osc._udp") == Has{";192.0.2.1;9770;"}; }));
  CHECK(eventually([&] { return browse("_oscjson._tcp") == Has{";192.0.2.1;9771;"}; }));
  CHECK(browse("_osc._udp").find(";9880;") == std::string::npos);
  CHECK_MESSAGE(open.stop(SIGTERM) == 0, open.output());
  CHECK(eventually([&] { return browse("_osc._udp").empty(); }));
}
#else
TEST_CASE("discovery: a build without it says so when the server listens on a network") {
  Machine stage;
  if (!stage.ready()) return skip("this system allows no user namespaces");
  Process server(stage.inside(program("weftd", {"--listen", "0.0.0.0", "--open", "--device", "null"})));
  CHECK_MESSAGE(server.await_output("built without Avahi or DNS-SD"), server.output());
}
#endif

}  // namespace
}  // namespace weft::test

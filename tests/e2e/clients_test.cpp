#include "e2e/clients.h"

#include <array>
#include <sstream>

#include "support/socket.h"

namespace weft::test {
namespace {

/// Pd claims the voter, and every half second reports on the fern, which SuperCollider claims.
std::string pd_patch(int port) {
  return fmt::format(R"(#N canvas 0 0 400 400 12;
#X obj 0 0 weft pd 127.0.0.1 {};
#X obj 0 0 loadbang;
#X obj 0 0 metro 500;
#X msg 0 0 /server/claim /voter \, /voter/size 31 17 \, /voter/size \, /fern/jitter 1;
#X obj 0 0 route /voter/size;
#X obj 0 0 print size;
#X obj 0 0 weft.stream pd /fern/state/points 4;
#X obj 0 0 list length;
#X obj 0 0 print points;
#X obj 0 0 weft.param pd /fern/density;
#X obj 0 0 print density;
#X connect 1 0 2 0;
#X connect 2 0 3 0;
#X connect 3 0 0 0;
#X connect 0 0 4 0;
#X connect 4 0 5 0;
#X connect 6 0 7 0;
#X connect 7 0 8 0;
#X connect 9 0 10 0;
)",
                     port);
}

std::string sclang_script(int port) {
  return fmt::format(R"(var weft = Weft(\sc, "127.0.0.1", {});
weft.onError = {{ |address, code| ("refused" + address + code).postln }};
fork {{
  weft.claim("/fern");
  weft.send('/fern/points', 1000);
  ("synced" + weft.sync(30)).postln;
  weft.subscribe('/voter/state/grid', {{ |frame| ("grid" + frame.size).postln }}, 4);
  Pbind(\type, \weft, \instrument, \fern, \set, #[density, pitch], \density, Pseq([11, 22]), \pitch, [[0.5, 2]], \dur, 0.1).play;
  loop {{
    weft.get('/fern/pitch', {{ |values| ("pitch" + values).postln }});
    weft.set('/voter/stretch', 1);
    0.5.wait;
  }}
}};
("help pages" + SCDoc.parseFileFull("{}").notNil).postln;
)",
                     port, source_path("clients/supercollider/HelpSource/Classes/Weft.schelp").string());
}

/// Left, top, right and bottom.
using Edges = std::array<double, 4>;

/// Where `points` lie when they are centred in a window, with their shape kept, and fill 90% of it.
Edges fitted_edges(const Floats& points, double width, double height) {
  const auto [left, right] = std::ranges::minmax(column(points, 0, 2));
  const auto [bottom, top] = std::ranges::minmax(column(points, 1, 2));
  const double scale = 0.9 * std::min(width / (right - left), height / (top - bottom));
  const double across = scale * (right - left);
  const double down = scale * (top - bottom);
  return {(width - across) / 2, (height - down) / 2, (width + across) / 2, (height + down) / 2};
}

/// Runs the example, gives its window one size after another, and prints the edges of the green pixels.
std::string window_script(int port) {
  return fmt::format(R"sc(var example = File.readAllString("{}");
example.replace("Weft(\\example)", "Weft(\\example, port: {})").replace(".defer }})", ".defer }}, 5)").interpret;
fork({{
  var window = Window.allWindows.last;
  loop {{
    [[200, 100], [60, 200], [460, 200]].do {{ |size|
      var image, width, xs = List.new, ys = List.new;
      window.setInnerExtent(*size);
      // Counted from now, or on a slow machine the loop would never leave time to receive a frame.
      (Main.elapsedTime - thisThread.seconds + 0.1).wait;
      image = Image.fromWindow(window);
      width = image.width;
      image.pixels.do {{ |pixel, i| if(pixel >> 8 & 255 > 100) {{ xs.add(i % width); ys.add(i div: width) }} }};
      if(xs.notEmpty) {{
        "window % by %: % % % %".format(
          width, image.height, xs.minItem, ys.minItem, xs.maxItem + 1, ys.maxItem + 1).postln
      }};
      image.free
    }}
  }}
}}, AppClock);
)sc",
                     source_path("clients/supercollider/example.scd").string(), port);
}

}  // namespace

TEST_CASE("clients: real Pd and real sclang play one server at once") {
  const Server server;
  const Pd pd(pd_patch(server.port));
  const Sclang sclang(sclang_script(server.port));
  for (const char* text :
       {"synced true", "pitch [ 0.5, 2.0 ]", "grid 527", "refused /voter/stretch claimed", "help pages true"})
    sclang.await_line(text);
  for (const char* text : {"size: 31 17", "points: 2000", "density: 22", "weft: /fern/jitter: "})
    pd.await_line(text);
  CHECK(pd.output() == Has{" (claimed)\n"});
  CHECK(pd.output().find("error") == std::string::npos);
  CHECK(sclang.output().find("ERROR: ") == std::string::npos);
}

TEST_CASE("clients: SuperCollider's example shows the whole fern in a window of any size") {
  Folder folder;
  const Server server({folder.write("scene.toml", "[fern]\n[voter]")});
  Socket client(server.port);
  client.ask("/fern/sway 0");
  client.ask("/fern/shuffle 0");
  const Sclang sclang(window_script(server.port));
  for (const auto& size : {std::pair(200, 100), std::pair(60, 200), std::pair(460, 200)}) {
    const std::string start = fmt::format("window {} by {}:", size.first, size.second);
    sclang.await_line(start);
    Edges wanted{};
    const bool fits = eventually([&] {
      const Floats points = client.deliver(message("/fern/state/points")).frames("/fern/state/points").at(0);
      wanted = fitted_edges(points, size.first, size.second);
      const std::string output = sclang.output();
      std::istringstream drawn(output.substr(output.rfind(start) + start.size()));
      return std::ranges::all_of(wanted, [&](double edge) {
        double pixel = 0;
        return drawn >> pixel && std::abs(pixel - edge) <= 2;  // a dot is two pixels wide
      });
    });
    REQUIRE_MESSAGE(fits, fmt::format("wanted {} {}\n{}", start, fmt::join(wanted, " "), sclang.output()));
  }
  CHECK(sclang.output().find("ERROR: ") == std::string::npos);
}

TEST_CASE("clients: SuperCollider posts errors and notices, and warns once of a denial or a silence") {
  Folder folder;
  const Server server(key_arguments(folder));
  const Server other(key_arguments(folder));
  const Socket silent(0);
  const Sclang sclang(fmt::format(R"(var weft = Weft(\sc, "127.0.0.1", {}, "a-long-secret");
var stranger = Weft(\stranger, "127.0.0.1", {}, "a-wrong-secret");
var lonely = Weft(\lonely, "127.0.0.1", {});
weft.send('/fern/dencity', 1);
weft.send('/fern/sample', "../secret.wav");
weft.send('/voter/size', 1024, 1024);
weft.send('/voter/rate', 2000);
3.do {{ stranger.send('/fern/density', 1, 2, 3, 4); lonely.prKeepAlive }};
)",
                                  server.port, other.port, silent.own_port()));
  sclang.await_line(
      "WARNING: Weft: /fern/dencity: there is no address '/fern/dencity'; the nearest is /fern/density "
      "(unknown)");
  sclang.await_line(
      "WARNING: Weft: /fern/sample: '../secret.wav': a file name from the network may not contain '..' "
      "(denied)");
  sclang.await_line("Weft: /voter");
  sclang.await_line("WARNING: Weft: the server denied access. Give the right key");
  CHECK(count_lines(sclang.output(), "WARNING: Weft: no answer from the server.") == 1);
  CHECK_MESSAGE(count_lines(sclang.output(), "WARNING: Weft") == 4, sclang.output());
}

}  // namespace weft::test

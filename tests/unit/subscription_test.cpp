#include "support/studio.h"

namespace weft::test {

TEST_CASE("subscriptions: a stream comes at its rate until it is unsubscribed") {
  Studio studio("[fern]\npoints = 2000\n[voter]");
  studio.send("/server/subscribe /fern/state/points 10\n/server/subscribe /voter/state/histogram");
  studio.render(2);
  const Replies replies = studio.caller->take();
  CHECK(static_cast<double>(replies.frames("/fern/state/points").size()) == Near{20, 1});
  CHECK(replies.frames("/fern/state/points")[0].size() == 4000);
  CHECK(static_cast<double>(replies.frames("/voter/state/histogram").size()) == Near{60, 1});
  studio.send("/server/unsubscribe //state/*");
  studio.render(0.5);
  CHECK(studio.caller->take().empty());
}

TEST_CASE("subscriptions: a parameter comes now and on each change with no echo") {
  Studio studio("[fern]");
  const auto other = std::make_shared<Caller>();
  CHECK(studio.ask("/server/subscribe /fern/{gain,map/2}") ==
        "/fern/gain -3\n/fern/map/2 0.85 0.04 0 -0.04 0.85 1.6");
  CHECK(studio.ask("/fern/gain -8") == "");
  CHECK(studio.ask("/fern/gain -9", other) == "");
  studio.ask("/fern/map/2/c 2", other);
  CHECK(studio.caller->take().text() == "/fern/gain -9\n/fern/map/2 0.85 0.04 2 -0.04 0.85 1.6");

  studio.ask("/server/glide /fern/gain 0.5 -19", other);
  studio.render(0.7);
  const Replies glide = studio.caller->take();
  CHECK(static_cast<double>(glide.size()) == Near{15, 3});
  CHECK(line_of(glide.back()) == "/fern/gain -19");
}

TEST_CASE("subscriptions: a pattern covers instruments that are made later") {
  Studio studio;
  studio.send("/server/subscribe /*/state/histogram\n/server/new voter ana");
  studio.render(0.1);
  CHECK(studio.caller->take().frames("/ana/state/histogram").at(0).size() == 20);
  studio.send("/server/free ana");
  studio.render(0.1);
  CHECK(studio.caller->take().empty());
}

TEST_CASE("subscriptions: a lease lasts 60 s from the last packet") {
  Studio studio("rate = 8000");
  studio.send("/server/subscribe /out/state/level 1");
  studio.render(50);
  CHECK(studio.deliver(message("/server/ping 4")).back() == osc::Message{"/pong", {4.0}});
  studio.render(59);
  CHECK(studio.caller->take().at_address("/expired").empty());
  studio.render(5);
  CHECK(studio.caller->take().back().address == "/expired");
  studio.render(5);
  CHECK(studio.caller->take().empty());
}

TEST_CASE("subscriptions: bye drops them") {
  Studio studio;
  CHECK(studio.ask("/server/hello ana") == "/welcome ana " WEFT_VERSION);
  studio.send("/server/subscribe /out/state/level\n/server/bye");
  studio.render(0.2);
  CHECK(studio.caller->take().empty());
}

TEST_CASE("subscriptions: one-shot senders do not fill the table of clients") {
  Studio studio;
  studio.send("/server/subscribe /out/gain");
  for (int i = 0; i < 600; ++i) CHECK(studio.ask("/server/ping", std::make_shared<Caller>()) == "/pong");
  CHECK(studio.status("clients") == 256);
  studio.ask("/out/gain -1", std::make_shared<Caller>());
  CHECK(studio.caller->take().text() == "/out/gain -1");
}

TEST_CASE("subscriptions: the meters and the spectrum measure the output") {
  Studio studio("[voter]\ncolours = 1\nfundamental = 937.5\ngain = -6.0206\nazimuth = 30");
  studio.render(1);
  const Floats level = studio.frame("/out/state/level");
  CHECK(level.at(0) == Near{0.5 / std::sqrt(2), 0.005});
  CHECK(level.at(1) == Near{0.5, 0.01});
  CHECK(level.at(2) == 0);
  CHECK(studio.frame("/voter/state/level")[0] == Near{level[0], 0.005});
  CHECK(studio.frame("/out/state/spectrum").at(20) == Near{0.5, 0.005});
}

}  // namespace weft::test

#include "device/channel_routing.h"
#include "device/graph/patchbay.h"
#include "support/checks.h"

namespace weft::test {
namespace {

/// A graph with one card, in which the patchbay's changes take effect at once.
struct PatchbayBench {
  void run(double seconds, const std::set<Wire>& automatic) {
    for (const double end = now + seconds; now < end; now += 0.1) {
      const Patchbay::Changes changes = patchbay.update(graph, automatic, now);
      for (const Wire& wire : changes.disconnect) graph.wires.erase(wire);
      graph.wires.insert(changes.connect.begin(), changes.connect.end());
    }
  }
  void unplug() { graph = {.port_removals = graph.port_removals + 2}; }
  void plug() { graph.nodes = {{"card", true, {{"card:1"}, {"card:2"}}}}; }

  UserWiring user;
  Patchbay patchbay{user};
  Graph graph;
  double now = 0;
};

const Wire kFirst{":out_0", "card:1"};
const Wire kSecond{":out_0", "card:2"};

}  // namespace

TEST_CASE("outputs: lists and ranges are read, and slips are named") {
  CHECK((parse_outputs("3,4,7-10", 6) == std::vector{2, 3, 6, 7, 8, 9}));
  CHECK((parse_outputs(" 4 - 3 , 1", 3) == std::vector{3, 2, 0}));
  CHECK(complaint([] { parse_outputs("1-3", 2); }) ==
        "--outputs names 3 outputs, but the layout has 2 channels");
  CHECK(complaint([] { parse_outputs("1,1", 2); }) == "--outputs names output 1 twice");
  for (const char* slip : {"0,1", "1,x", "1-", "-1,2", "1.5,2", "1-99999999999", "nan,1", "1 2"})
    CHECK_MESSAGE(complaint([&] { parse_outputs(slip, 2); }) == Has{"takes numbers from 1 to 1024"}, slip);
}

TEST_CASE(
    "outputs: mono goes to both front speakers, and a layout too large for the device keeps its places") {
  using Routes = std::vector<ChannelRouting::Route>;
  CHECK((route_channels({.channels = 1}, "card", {"FC", "FR", "FL"}).routes == Routes{{0, 2}, {0, 1}}));
  const ChannelRouting routing = route_channels(
      {.channels = 6, .positions = {"FL", "FR", "FC", "LFE", "RL", "RR"}}, "card", {"FL", "FR", "RL", "RR"});
  CHECK((routing.routes == Routes{{0, 0}, {1, 1}, {4, 2}, {5, 3}}));
  CHECK(routing.warning ==
        "card has 4 outputs, and the layout needs 6, so channels 3, 4 are not heard there");
}

TEST_CASE("patchbay: a card that is plugged in again gets its wires back, however quickly") {
  for (const double away_seconds : {0.0, 0.1, 5.0}) {
    PatchbayBench bench;
    bench.plug();
    bench.run(1, {kFirst});
    bench.graph.wires.insert(kSecond);
    bench.run(1, {kFirst});
    bench.unplug();
    bench.run(away_seconds, {});
    bench.plug();
    bench.run(1, {kFirst});
    CHECK_MESSAGE((bench.graph.wires == std::set{kFirst, kSecond}), away_seconds);
  }
}

TEST_CASE("patchbay: a wire that the user removes stays away until the user makes it again") {
  PatchbayBench bench;
  bench.plug();
  bench.run(1, {kFirst});
  bench.graph.wires.clear();
  bench.run(5, {kFirst});
  CHECK(bench.graph.wires.empty());
  bench.graph.wires.insert(kFirst);
  bench.run(1, {kFirst});
  CHECK(bench.user.removed.empty());
  CHECK(bench.user.added.empty());
}

TEST_CASE("patchbay: automatic wires move with the default, and back, however quickly") {
  for (const double seconds : {0.1, 5.0}) {
    PatchbayBench bench;
    bench.plug();
    bench.run(1, {kFirst});
    bench.run(seconds, {kSecond});
    CHECK((bench.graph.wires == std::set{kSecond}));
    bench.run(1, {kFirst});
    CHECK_MESSAGE((bench.graph.wires == std::set{kFirst}), seconds);
  }
}

}  // namespace weft::test

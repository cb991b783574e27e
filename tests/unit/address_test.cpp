#include "base/text.h"
#include "control/commands/reference.h"
#include "dsp/mixing.h"
#include "support/studio.h"

namespace weft::test {
namespace {

constexpr const char* kTrio = "[swarm]\n[voter]\n[fern]\n";

}  // namespace

TEST_CASE("addresses: numbers of any type serve and are rounded and clamped") {
  Studio studio(kTrio);
  const auto after = [&](const std::string& address, const std::string& tags,
                         const std::vector<osc::Argument>& values) {
    CHECK(studio.deliver(packet(address, tags, values)).at_address("/error").text() == "");
    return studio.ask(address).substr(address.size() + 1);
  };
  CHECK(after("/fern/points", "f", {5.0}) == "5");
  CHECK(after("/fern/points", "d", {6.6}) == "7");
  CHECK(after("/fern/gain", "i", {-7.0}) == "-7");
  CHECK(after("/fern/points", "h", {1e12}) == "65536");
  CHECK(after("/fern/density", "d", {-1e300}) == "0");
  CHECK(after("/voter/regulate", "T", {}) == "1");
  CHECK(after("/fern/mode", "i", {1.0}) == "noise");
  CHECK(after("/fern/mode", "s", {"Sample"}) == "sample");
  CHECK(after("/voter/weights", "[fff]", {1.0, 0.5, 0.25}) == "1 0.5 0.25");
  CHECK(studio.deliver({'/', 'o', 'u', 't', '/', 'g', 'a', 'i', 'n', 0, 0, 0}).text() == "/out/gain 0");
}

TEST_CASE("addresses: bad input gets an error and changes neither values nor sound") {
  Studio studio(kTrio);
  const std::string before = studio.ask("/*/*");
  osc::Bytes cut = message("/fern/gain -30");
  cut.pop_back();
  const std::vector<std::pair<osc::Bytes, std::string>> cases = {
      {message("/fern/gain nan"), "/fern/gain value the value must be finite, not NaN"},
      {message("/fern/pitch 2 inf"), "/fern/pitch value HI must be finite, not infinity"},
      {message("/fern/gain loud"), "/fern/gain type the value must be a number, not the text 'loud'"},
      {packet("/fern/gain", "b"), "/fern/gain type"},
      {message("/fern/pitch 2"), "/fern/pitch type it takes LO HI, but got 1 argument"},
      {message("/fern/mode loud"), "/fern/mode value 'loud' is not one of sample, noise"},
      {message("/fern/pionts 3"),
       "/fern/pionts unknown there is no address '/fern/pionts'; the nearest is /fern/points"},
      {message("/fern/state/points 1"), "/fern/state/points type a stream is read-only"},
      {message("/fern/[a 1"), "/fern/[a value"},
      {message("/server/new harp ana"), "/server/new value there is no instrument type 'harp'"},
      {message("/server/new fern a/b"), "/server/new value 'a/b' is no name"},
      {message("/server/new fern voter"), "/server/new value there is an instrument called 'voter' already"},
      {message("/server/glide /fern/mode 1 1"), "/server/glide type /fern/mode cannot glide"},
      {message("/fern/sample missing.wav"), "/fern/sample file there is no file 'missing.wav'"},
      {message("/fern/sample ../up.wav"), "/fern/sample denied"},
      {cut, "/fern/gain packet the message is cut off"},
      {{}, "/ packet the packet is empty"},
      {bundle({}, {message("/voter/gain -40"), cut}), "/ packet bundle element 2"},
      {bundle({}, {message("/server/free voter"), message("/server/new fern ana"), message("/ana/gain nan")}),
       "/ana/gain value"},
      {bundle({}, {message("/voter/gain -40"),
                   message("/fern/sample " + studio.files.write("text.wav", "no sound"))}),
       "/fern/sample file"}};
  for (const auto& [bytes, error] : cases) {
    const Replies replies = studio.deliver(bytes);
    CHECK(replies.size() == 1);
    CHECK(replies.text() == Has{"/error " + error});
  }
  CHECK(studio.ask("/*/*") == before);
  CHECK(studio.render(0.2) == Studio(kTrio).render(0.2));
}

TEST_CASE("addresses: a pattern sets and asks and does not fire what it only asks") {
  Studio studio(kTrio);
  studio.send("/{fern,voter}/gain -11\n//width 15");
  CHECK(studio.ask("/*/gain") == "/out/gain 0\n/swarm/gain -9\n/voter/gain -11\n/fern/gain -11");
  CHECK(studio.ask("/[s]?arm/wid*") == "/swarm/width 15");
  studio.ask("/voter/*");
  studio.render(0.3);
  CHECK(studio.frame("/voter/state/level")[0] > 0.01);
}

TEST_CASE("addresses: an action with no arguments fires on a press and ignores the release") {
  Studio studio("[swarm]\nauto = false");
  studio.send("/swarm/whole 0");
  CHECK(peak(studio.listen(0.05)) == 0);
  studio.send("/swarm/whole 1");
  CHECK(peak(studio.listen(0.05)) > 0.01);
}

TEST_CASE("addresses: a part and its whole share a value and a long list comes in chunks") {
  Studio studio(kTrio);
  studio.send("/fern/map/2/b 0.5");
  CHECK(studio.ask("/fern/map/2") == "/fern/map/2 0.85 0.5 0 -0.04 0.85 1.6");
  studio.deliver(packet("/voter/weights", std::string(1000, 'f'), std::vector<osc::Argument>(1000, 0.5)));
  CHECK(studio.deliver(message("/voter/weights")).frames("/voter/weights/chunk") ==
        std::vector<Floats>{Floats(1000, 0.5F)});
}

TEST_CASE("addresses: replies are never answered and errors are rate-limited") {
  Studio studio(kTrio);
  for (const char* reply :
       {"/error /a unknown b", "/done /a", "/late 3", "/pong", "/synced 1", "/welcome a 1", "/expired",
        "/fern/state/points 1 0 2 0.5 0.5", "/server/status device null"}) {
    CHECK(studio.ask(reply) == "");
  }
  for (int i = 0; i < 1000; ++i) studio.post(message("/nothing"));
  CHECK(studio.caller->take().size() == 100);
  CHECK(studio.status("refused") == 1000);
}

TEST_CASE("addresses: an instance plays at once under its name and fades when freed") {
  Studio studio("layout = 'mono'");
  CHECK(peak(studio.listen(0.1)) == 0);
  CHECK(studio.deliver(bundle({}, {message("/server/new voter ana"), message("/ana/colours 1")})).text() ==
        "/done /server/new");
  Take take = studio.render(0.1);
  CHECK(strongest_hz(take[0]) == Near{110, 1});
  studio.send("/server/free ana");
  take.append(studio.render(0.1));
  CHECK(ending(take[0]) / 48.0 == Near{131, 3});
  CHECK(roughness(take[0]) < 0.005);
  CHECK(studio.ask("/ana/gain") == Has{"unknown"});
}

TEST_CASE("addresses: neither a bundle nor timetags get round a limit, and what is left out is reported") {
  const std::vector<std::tuple<const char*, int, const char*>> cases = {
      {"/server/subscribe /later{}*/gain", 128, "128 subscriptions"},
      {"/server/claim /later{}*/gain", 128, "128 claims"},
      {"/mapping/add m{} /k /out/gain", 512, "512 mappings"}};
  for (const auto& [line, most, cause] : cases) {
    Studio studio("");
    for (int first = 0; first <= most; first += 16) {
      std::vector<osc::Bytes> messages;
      for (int i = first; i < first + 16 && i <= most; ++i)
        messages.push_back(message(fmt::format(fmt::runtime(line), i)));
      studio.post(bundle(studio.now().wall.plus(1), messages));
    }
    studio.render(1.5);
    const std::string errors = studio.caller->take().at_address("/error").text();
    CHECK(errors == Has{cause});
    CHECK(split_lines(errors).size() == 1);
  }
}

TEST_CASE("addresses: there is a limit of 64 instruments") {
  Studio studio;
  for (int i = 0; i < 64; ++i) studio.send(fmt::format("/server/new fern f{}", i));
  CHECK(studio.ask("/server/new fern more") == Has{"limit there are 64 instruments"});
  studio.send("/server/free f1*\n/server/new fern more");
  CHECK(studio.status("instruments") == 54);
}

TEST_CASE("addresses: glide moves a parameter in a straight line until another write") {
  Studio studio("layout = 'mono'\n[voter]\ncolours = 1\ngain = -40");
  studio.send("/server/glide /voter/gain 1 -20");
  CHECK(decibels(amplitude_at(between(studio.listen(0.6), 0.45, 0.55), 110)) == Near{-30, 0.1});
  CHECK(std::stod(studio.ask("/voter/gain").substr(12)) == Near{-28, 0.1});
  studio.send("/voter/gain -50");
  studio.render(0.6);
  CHECK(decibels(peak(studio.listen(0.1))) == Near{-50, 0.01});
}

TEST_CASE("addresses: setting the seed or reset repeats the model") {
  Studio studio(kTrio);
  const auto state_after = [&](const std::string& line) {
    studio.send(line);
    studio.render(0.2);
    return std::vector{studio.frame("/swarm/state/particles"), studio.frame("/voter/state/grid"),
                       studio.frame("/fern/state/points")};
  };
  const auto first = state_after("/*/seed 7");
  CHECK(state_after("/*/reset") == first);
  const auto other = state_after("/*/seed 8");
  for (size_t i = 0; i < first.size(); ++i) CHECK(other[i] != first[i]);
}

TEST_CASE("addresses: list describes them and status has every promised name") {
  Studio studio(kTrio);
  CHECK(studio.ask("/server/list /fern/density") ==
        "/server/list /fern/density parameter f VALUE 0 to 100000 Hz Grains a second, taken from the points "
        "in turn.\n/done /server/list");
  CHECK(studio.deliver(message("/server/list")).size() > 300);
  const std::string status = studio.ask("/server/status");
  for (const char* name :
       {"device", "frames", "load", "xruns", "grains", "stolen", "late", "received", "dropped", "clients"}) {
    CHECK(status == Has{fmt::format(" {} ", name)});
  }
  CHECK(status == Has{" vectors " + vector_instruction_set()});
}

TEST_CASE("addresses: the reference in the manual is current") {
  CHECK_MESSAGE((contents(source_path("docs/addresses.md")) ==
                 address_reference(Studio().offline.controller.commands())),
                "run: build/bin/weftd reference > docs/addresses.md");
}

}  // namespace weft::test

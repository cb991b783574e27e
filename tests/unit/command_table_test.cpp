#include "control/planning/command_table.h"

#include "support/studio.h"

namespace weft::test {

TEST_CASE("commands: neither a command nor its reply can take a name from instruments") {
  CommandTable table;
  table.add({{"/server/first", "", "/server/firsts"}});
  CHECK_THROWS_AS(table.add({{"/tempo/set"}}), std::logic_error);
  CHECK_THROWS_AS(table.add({{"/server/second", "", "/seconds"}}), std::logic_error);
  CHECK_THROWS_AS(table.add({{"/server/first"}}), std::logic_error);
  CHECK(table.all().size() == 1);
}

TEST_CASE("commands: a reply that is sent back to the server is never answered") {
  Studio studio("[voter]");
  size_t sent_back = 0;
  for (const char* request :
       {"/server/hello ana", "/server/ping 1", "/server/sync 2", "/server/status", "/server/list /out",
        "/server/claim /voter", "/server/claims", "/server/clients", "/mapping/add m /fader /voter/gain",
        "/mapping/list", "/preset/save p", "/preset/list", "/nothing"}) {
    for (const osc::Message& reply : studio.deliver(message(request))) {
      CHECK_MESSAGE(studio.deliver(write_message(reply.address, reply.arguments)).text() == "",
                    reply.address);
      ++sent_back;
    }
  }
  CHECK(sent_back > 20);
}

TEST_CASE("commands: an action that sends a picture to an instrument says that it takes a name") {
  Studio studio("[washi]");
  CHECK(studio.ask("/server/list /washi/hand") == Has{"NAME an instrument's name"});
  CHECK(studio.ask("/washi/hand") == Has{"it takes one instrument's name"});
}

}  // namespace weft::test

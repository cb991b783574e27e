#include <nlohmann/json.hpp>

#include "e2e/clients.h"
#include "e2e/max_patch.h"
#include "support/socket.h"

namespace weft::test {
namespace {

using Json = nlohmann::json;

constexpr std::array kMaxExamples = {"example.maxpat", "weft.maxhelp", "weft.param.maxhelp",
                                     "weft.stream.maxhelp"};

/// The messages that a patch's boxes send to the server, with `$1` as 220 and `#N` as `arguments`.
Words messages_of(const Json& patcher, const Words& arguments) {
  Words lines;
  for (const Json& item : patcher["boxes"]) {
    std::string text = item["box"].value("text", "");
    if (item["box"]["maxclass"] != "message") continue;
    for (size_t at = 0; (at = text.find_first_of("#$")) != std::string::npos;) {
      const size_t index = text[at + 1] - '1';
      text.replace(at, 2, text[at] == '$' ? "220" : index < arguments.size() ? arguments[index] : "0");
    }
    for (const std::string_view line : split(text, ",")) {
      if (trim(line).starts_with('/')) lines.emplace_back(trim(line));
    }
  }
  return lines;
}

Json max_patcher(const fs::path& file) { return Json::parse(contents(file))["patcher"]; }

/// Each is x, y, width and height.
bool boxes_overlap(const std::vector<int>& a, const std::vector<int>& b) {
  return a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];
}

/// Carries a patch's packets to a server and back. As in Max, one socket sends and another listens.
struct MaxNetwork {
  /// Sends what has reached `udpsend`.
  void send() {
    for (const std::string& line : std::exchange(patch.sent, {})) {
      const std::vector<std::string_view> parts = split(line);
      Words words(parts.begin(), parts.end());
      // The patch's own reply port may be taken on this machine.
      if (words[0] == "/server/hello") words.at(2) = std::to_string(receiver.own_port());
      sender.send(fmt::to_string(fmt::join(words, " ")));
    }
  }

  /// Goes on until the patch has nothing more to say.
  void exchange() {
    do {
      send();
      sender.send("/server/sync");
      for (const osc::Message& reply : receiver.until("/synced")) {
        if (reply.address != "/synced") patch.receive(line_of(reply));
      }
    } while (!patch.sent.empty());
  }

  MaxPatch& patch;
  Socket sender;
  Socket receiver{0};
};

}  // namespace

TEST_CASE("clients: Max's patches are well wired and the server takes their messages") {
  const Server server;
  int replayed = 0;
  for (const fs::path& file : files_in(source_path("clients/max"))) {
    CAPTURE(file);
    const Json patcher = max_patcher(file);
    std::map<std::string, Json> boxes;
    for (const Json& item : patcher["boxes"]) CHECK(boxes.emplace(item["box"]["id"], item["box"]).second);
    for (const Json& item : patcher["lines"]) {
      const Json& line = item["patchline"];
      CHECK(line["source"][1].get<int>() < boxes.at(line["source"][0])["numoutlets"].get<int>());
      CHECK(line["destination"][1].get<int>() < boxes.at(line["destination"][0])["numinlets"].get<int>());
    }
    for (const auto& [id, box] : boxes) {
      CHECK(box.value("outlettype", Json::array()).size() == box["numoutlets"].get<size_t>());
      const std::vector<int> rect = box["patching_rect"];
      CHECK(rect[0] + rect[2] <= patcher["rect"][2].get<int>());
      CHECK(rect[1] + rect[3] <= patcher["rect"][3].get<int>());
      for (const auto& [other_id, other] : boxes) {
        const std::string pair = fmt::format("{} and {}", id, other_id);
        if (id < other_id && boxes_overlap(rect, other["patching_rect"])) FAIL_CHECK(pair << " overlap");
      }
    }
    if (file.extension() == ".maxpat" && file.stem() != "example") continue;

    // As in Max, one socket sends and another listens.
    const Socket sender(server.port);
    Socket receiver(0);
    Words lines;
    for (const Json& item : patcher["boxes"]) {
      const std::string text = item["box"].value("text", "");
      const std::vector<std::string_view> words = split(text);
      if (item["box"]["maxclass"] != "newobj" || !text.starts_with("weft")) continue;
      const Json inner = max_patcher(file.parent_path() / (std::string(words[0]) + ".maxpat"));
      const auto count = [&](const char* kind) {
        return std::ranges::count_if(inner["boxes"],
                                     [&](const Json& box) { return box["box"]["maxclass"] == kind; });
      };
      CHECK(count("inlet") == item["box"]["numinlets"].get<int>());
      CHECK(count("outlet") == item["box"]["numoutlets"].get<int>());
      Words arguments(words.begin() + 1, words.end());
      if (words[0] == "weft") arguments.at(3) = std::to_string(receiver.own_port());
      std::ranges::copy(messages_of(inner, arguments), std::back_inserter(lines));
    }
    std::ranges::copy(messages_of(patcher, {}), std::back_inserter(lines));
    for (const std::string& line : lines) sender.send(line);
    sender.send("/server/sync");
    const Replies replies = receiver.until("/synced");
    CHECK(replies[0].address == "/welcome");
    CHECK(replies.at_address("/error").text() == "");
    sender.send("/server/bye");
    replayed += static_cast<int>(lines.size());
  }
  CHECK(replayed > 15);
}

TEST_CASE("clients: Max's examples say once that they are denied, and connect when the key is typed") {
  Folder folder;
  const Server server(key_arguments(folder));
  for (const std::string name : kMaxExamples) {
    CAPTURE(name);
    MaxPatch patch(name);
    REQUIRE(patch.sent.size() == 1);
    REQUIRE(patch.sent[0].ends_with(" 0"));
    const std::string hello = patch.sent[0].substr(0, patch.sent[0].size() - 1);
    CHECK(hello.starts_with("/server/hello "));
    patch.type("host", "stage.local");
    patch.type("key", "a-wrong-secret");
    CHECK(patch.sent == Words{hello + "0", "host stage.local", hello + "0", hello + "a-wrong-secret"});

    const Socket stranger(server.port);
    Socket reply_port(0);
    for (const char* key : {"0", "a-wrong-secret"}) {
      stranger.send(fmt::format("/server/hello max {} {}", reply_port.own_port(), key));
      patch.receive(line_of(reply_port.until("/error").back()));
    }
    patch.wait(10'000);
    CHECK(patch.printed ==
          "weft: the server denied access. Give the right key or have it allow this computer.\n");
    CHECK(patch.shown("connected") == 0);

    patch.sent.clear();
    patch.type("key", "a-long-secret");
    CHECK(patch.sent == Words{hello + "a-long-secret"});
    MaxNetwork{patch, Socket(server.port)}.exchange();
    CHECK(patch.shown("connected") == 1);
    CHECK(patch.printed.ends_with("weft: connected\n"));
  }
}

TEST_CASE("clients: in Max's examples the light follows the server, and sliders follow and lead") {
  const Server server;
  Socket client(server.port);
  int sliders = 0;
  for (const std::string name : kMaxExamples) {
    CAPTURE(name);
    MaxPatch patch(name);
    MaxNetwork network{patch, Socket(server.port)};
    CHECK(patch.shown("connected") == 0);
    for (int second = 0; second < 12; ++second) {
      network.exchange();
      patch.wait(1000);
      CHECK(patch.shown("connected") == 1);
    }
    network.exchange();

    const Json patcher = max_patcher(source_path("clients/max") / name);
    for (const Json& item : patcher["boxes"]) {
      if (item["box"]["maxclass"] != "slider") continue;
      ++sliders;
      const std::string slider = item["box"]["varname"];
      const std::string label = item["box"]["hint"];
      CHECK(label.ends_with(")"));
      CHECK(std::ranges::any_of(patcher["boxes"],
                                [&](const Json& other) { return other["box"].value("text", "") == label; }));
      std::string address = "/" + slider;
      std::ranges::replace(address, '_', '/');
      const auto value_at = [&](double position) {
        patch.drag(slider, position);
        network.exchange();
        return std::stod(client.ask(address).substr(address.size()));
      };
      const double low = value_at(0);
      const double high = value_at(1);
      CHECK(low < high);
      const std::string change = fmt::format("{} {}", address, low + 0.25 * (high - low));
      patch.receive(change);
      CHECK(patch.shown(slider) == Near{0.25, 1e-4});
      CHECK(patch.sent.empty());
    }
    CHECK(patch.printed == "");

    patch.wait(20'000);
    CHECK(patch.shown("connected") == 0);
    CHECK(count_lines(patch.printed, "weft: no answer from the server.") == 1);
    network.exchange();
    CHECK(patch.shown("connected") == 1);
  }
  CHECK(sliders == 7);
}

TEST_CASE("clients: Max prints errors, notices and a stream that is too big, and passes replies on") {
  MaxPatch patch("weft.stream.maxhelp");
  for (const char* reply : {"/error /fern/sample denied not there", "/error / limit too many",
                            "/notice /out slow", "/pong weft-alive", "/pong", "/pong 7"})
    patch.receive(reply);
  CHECK(patch.printed == "weft: /fern/sample denied not there\nweft: / limit too many\nweft: /out slow\n");
  CHECK(patch.replies() == Words{"/notice /out slow", "/pong", "/pong 7"});

  patch.printed.clear();
  patch.receive("/voter/state/histogram 1 0 32767 0.5");
  CHECK(patch.printed == "");
  patch.receive("/voter/state/histogram 2 0 32768 0.5");
  patch.receive("/voter/state/histogram 3 0 32768 0.5");
  CHECK(count_lines(patch.printed, "weft.stream: the frames of /voter/state/histogram are too big") == 1);
}

}  // namespace weft::test

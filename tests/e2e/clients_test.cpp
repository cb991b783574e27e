#include <memory>
#include <nlohmann/json.hpp>

#include "base/text.h"
#include "support/process.h"
#include "support/socket.h"

namespace weft::test {
namespace {

using Json = nlohmann::json;

Words pd_command(const std::string& patch) {
  return {"pd",      "-nogui", "-nosound",
          "-nomidi", "-nrt",   "-noprefs",
          "-stderr", "-path",  source_path("clients/pd"),
          patch};
}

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
("example" + File.readAllString("{}").compile.notNil).postln;
)",
                     port, source_path("clients/supercollider/HelpSource/Classes/Weft.schelp").string(),
                     source_path("clients/supercollider/example.scd").string());
}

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

/// Passes messages along a patch's cords as Max would, through the few kinds of box between a text field and
/// udpsend.
class MaxPatch {
 public:
  /// `#N` stands for the Nth of `arguments`. Whatever reaches a udpsend is added to `sent`.
  MaxPatch(const fs::path& file, const Words& arguments, Words& sent) : sent_(sent) {
    std::string text = contents(file);
    for (size_t at = 0; (at = text.find('#')) != std::string::npos;) {
      const size_t index = text[at + 1] - '1';
      text.replace(at, 2, index < arguments.size() ? arguments[index] : "0");
    }
    patcher_ = Json::parse(text)["patcher"];
  }

  void type(const std::string& field, const std::string& text) {
    output(box("varname", field), 0, "text " + text);
  }

 private:
  Json& box(const char* attribute, const std::string& value) {
    for (Json& item : patcher_["boxes"]) {
      if (item["box"].value(attribute, "") == value) return item["box"];
    }
    throw std::runtime_error(fmt::format("no box has the {} {}", attribute, value));
  }

  void output(const Json& source, int outlet, const std::string& message) {
    for (const Json& item : patcher_["lines"]) {
      const Json& line = item["patchline"];
      if (line["source"][0] == source["id"] && line["source"][1] == outlet)
        input(box("id", line["destination"][0]), message);
    }
  }

  void input(Json& target, const std::string& message) {
    const std::string text = target.value("text", "");
    const std::vector<std::string_view> words = split(text);
    const std::string selector = message.substr(0, message.find(' '));
    const std::string rest = message.substr(message.find(' ') + 1);
    if (target["maxclass"] == "message") {
      if (selector == "set") target["text"] = rest;
      if (selector == "bang") output(target, 0, text);
    } else if (words.at(0) == "route") {
      const auto match = std::find(words.begin() + 1, words.end(), selector);
      output(target, static_cast<int>(match - words.begin() - 1), match == words.end() ? message : rest);
    } else if (words[0] == "prepend") {
      output(target, 0, text.substr(text.find(' ') + 1) + " " + message);
    } else if (words[0] == "trigger") {
      for (auto outlet = static_cast<int>(words.size()) - 2; outlet >= 0; --outlet)
        output(target, outlet, words[outlet + 1] == "b" ? "bang" : message);
    } else if (words[0] == "weft") {
      if (!weft_)
        weft_ = std::make_unique<MaxPatch>(source_path("clients/max/weft.maxpat"),
                                           Words(words.begin() + 1, words.end()), sent_);
      weft_->output(weft_->box("maxclass", "inlet"), 0, message);
    } else if (words[0] == "udpsend") {
      sent_.push_back(message);
    }
  }

  Json patcher_;
  Words& sent_;
  std::unique_ptr<MaxPatch> weft_;
};

}  // namespace

TEST_CASE("clients: real Pd and real sclang play one server at once") {
  const Server server;
  Folder folder;
  Process pd(pd_command(folder.write("test.pd", pd_patch(server.port))));
  const std::string paths = folder.write(
      "sclang.yaml", fmt::format("includePaths: ['{}']\n", source_path("clients/supercollider").string()));
  Process sclang({"sclang", "-l", paths, folder.write("test.scd", sclang_script(server.port))},
                 {"QT_QPA_PLATFORM=offscreen", "QTWEBENGINE_DISABLE_SANDBOX=1", "HOME=" + folder.path(),
                  "XDG_RUNTIME_DIR=" + folder.path()});
  for (const char* text : {"synced true", "pitch [ 0.5, 2.0 ]", "grid 527", "refused /voter/stretch claimed",
                           "help pages true", "example true"}) {
    REQUIRE_MESSAGE(sclang.await_output(text), sclang.output());
  }
  for (const char* text : {"size: 31 17", "points: 2000", "density: 22", "/fern/jitter claimed"})
    REQUIRE_MESSAGE(pd.await_output(text), pd.output());
  CHECK(pd.output().find("error") == std::string::npos);
  CHECK(sclang.output().find("ERROR: ") == std::string::npos);
}

TEST_CASE("clients: Pd's example and help patches load and play") {
  const Server server;
  Socket client(server.port);
  Folder folder;
  for (const std::string& name : Words{"example", "weft-help", "weft.param-help", "weft.stream-help"}) {
    // The patches name no port, so that they find the usual one.
    std::string text = contents(source_path("clients/pd/" + name + ".pd"));
    size_t end = 0;
    for (const std::string_view line : split_lines(text)) {
      if (line.starts_with("#X obj") && split(line)[4] == "weft")
        end = line.data() - text.data() + line.size() - 1;
    }
    text.insert(end, fmt::format(" 127.0.0.1 {}", server.port));
    const size_t start = text.rfind(' ', end - 1);
    Process pd(pd_command(folder.write(name + ".pd", text)));
    CHECK(eventually([&] {
      return client.ask("/server/clients") == Has{"/server/clients" + text.substr(start, end + 1 - start)};
    }));
    client.await_playing(0.3);

    CHECK(pd.output() == "");
  }
  CHECK(client.status("refused") == 0);
}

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

TEST_CASE(
    "clients: a host and a key typed into Max's examples reach udpsend, and the server admits the key") {
  const Server server({}, {"WEFT_KEY=a-long-secret"});
  for (const char* name : {"example.maxpat", "weft.maxhelp", "weft.param.maxhelp", "weft.stream.maxhelp"}) {
    CAPTURE(name);
    Words sent;
    MaxPatch patch(source_path("clients/max") / name, {}, sent);
    patch.type("host", "stage.local");
    patch.type("key", "a-long-secret");
    REQUIRE(sent.size() == 3);
    CHECK(sent[0] == "host stage.local");
    CHECK(sent[1].starts_with("/server/hello "));

    // The patch's own reply port may be taken on this machine.
    const Socket sender(server.port);
    Socket receiver(0);
    const std::vector<std::string_view> hello = split(sent[2]);
    REQUIRE(hello.size() == 4);
    CHECK(hello[2].starts_with("978"));
    sender.send(fmt::format("{} {} {} {}", hello[0], hello[1], receiver.own_port(), hello[3]));
    CHECK(receiver.until("/welcome").at_address("/error").text() == "");
  }
}

}  // namespace weft::test

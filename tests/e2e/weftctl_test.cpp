#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <nlohmann/json.hpp>

#include "base/limits.h"
#include "base/text.h"
#include "support/checks.h"
#include "support/process.h"
#include "support/socket.h"

// Every command here names a port first, so that not even a broken weftctl would send to the default one.
namespace weft::test::weftctl {
namespace {

using Json = nlohmann::json;

Words command_for(int port, Words arguments) {
  arguments.insert(arguments.begin(), {"--port", std::to_string(port), "--timeout", "30"});
  return program("weftctl", arguments);
}

/// `command` with its standard output sent to `path`, which leaves only standard error in the Outcome.
Words redirected(const std::string& path, Words command) {
  command.insert(command.begin(), {"sh", "-c", R"(exec "$@" >"$0")", path});
  return command;
}

/// Throws unless each line is JSON.
Json parse_lines(const std::string& text) {
  Json lines = Json::array();
  for (const std::string_view line : split_lines(text)) lines.push_back(Json::parse(line));
  return lines;
}

struct JsonOutcome {
  int status;
  Json out, err;  ///< an item for each line
};

JsonOutcome run_json(int port, Words arguments) {
  const Folder folder;
  arguments.emplace_back("--json");
  const Outcome outcome = run(redirected(folder / "out", command_for(port, arguments)));
  return {outcome.status, parse_lines(contents(folder / "out")), parse_lines(outcome.output)};
}

void check_fails(const Outcome& outcome, int status, const std::string& cause) {
  CHECK_MESSAGE(outcome.status == status, outcome.output);
  CHECK(outcome.output == Has{cause});
}

/// A pseudo-terminal.
class Terminal {
 public:
  explicit Terminal(int columns) : master_(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK)) {
    const winsize size{24, static_cast<unsigned short>(columns), 0, 0};
    REQUIRE((grantpt(master_) == 0 && unlockpt(master_) == 0 && ioctl(master_, TIOCSWINSZ, &size) == 0));
  }
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() { close(master_); }

  [[nodiscard]] std::string path() const { return ptsname(master_); }

  /// All that is written until the writer closes it.
  [[nodiscard]] std::string text() const {
    std::string text;
    std::array<char, 4096> bytes{};
    for (pollfd readable{master_, POLLIN, 0}; poll(&readable, 1, 40000) > 0;) {
      const ssize_t size = read(master_, bytes.data(), bytes.size());
      if (size <= 0) break;
      text.append(bytes.data(), size);
    }
    std::erase(text, '\r');
    return text;
  }

 private:
  int master_;
};

std::string in_terminal(int columns, const Words& command, const std::string& variable = "COLUMNS=") {
  const Terminal terminal(columns);
  const Process process(redirected(terminal.path(), command), {variable});
  return terminal.text();
}

/// Stands in for a server, to give replies that a test cannot get from weftd.
class ScriptedServer {
 public:
  ScriptedServer() : socket_(socket(AF_INET, SOCK_DGRAM, 0)) {
    address_.sin_family = AF_INET;
    address_.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    socklen_t size = sizeof address_;
    REQUIRE(bind(socket_, reinterpret_cast<sockaddr*>(&address_), size) == 0);
    REQUIRE(getsockname(socket_, reinterpret_cast<sockaddr*>(&address_), &size) == 0);
  }
  ScriptedServer(const ScriptedServer&) = delete;
  ScriptedServer& operator=(const ScriptedServer&) = delete;
  ~ScriptedServer() { close(socket_); }

  [[nodiscard]] int port() const { return ntohs(address_.sin_port); }

  /// Answers the first packet that comes with `reply`, and ends the conversation.
  void answer(const osc::Bytes& reply) const {
    pollfd readable{socket_, POLLIN, 0};
    REQUIRE(poll(&readable, 1, 40000) == 1);
    sockaddr_in client{};
    socklen_t size = sizeof client;
    char first_byte = 0;
    REQUIRE(recvfrom(socket_, &first_byte, 1, 0, reinterpret_cast<sockaddr*>(&client), &size) == 1);
    for (const osc::Bytes& bytes : {reply, packet("/synced", "s", {"weftctl is waiting"})})
      sendto(socket_, bytes.data(), bytes.size(), 0, reinterpret_cast<sockaddr*>(&client), size);
  }

 private:
  int socket_;
  sockaddr_in address_{};
};

/// What bash offers for `line`, in which `^` is the cursor, with anything that is printed meanwhile. In the
/// line, $port stands for `port`.
std::string completions(int port, const std::string& line) {
  const std::string before = line.substr(0, line.find('^'));
  const std::string piece = before.substr(before.find_last_of(" :=") + 1);
  constexpr const char* kScript = R"sh(
    source "$1"
    port=$3 COMP_LINE=$4$5 COMP_POINT=${#4}
    read -r _ _ function _ < <(complete -p weftctl)
    "$function" "$2" "$6"
    echo -n "${COMPREPLY[*]}")sh";
  return run({"bash", "--norc", "-uc", kScript, "bash", source_path("config/weftctl.bash"),
              program("weftctl", {})[0], std::to_string(port), before, line.substr(before.size() + 1), piece})
      .output;
}

}  // namespace

TEST_CASE("weftctl: options work anywhere and negative numbers are not options") {
  const Server server;
  const Socket decoy(0);
  const std::string port = std::to_string(server.port);
  const auto control = [&](const Words& words) { return run(command_for(decoy.own_port(), words)).output; };
  Socket client(server.port);
  CHECK(control({"send", "--port", port, "/fern/gain", "-6"}).empty());
  CHECK(client.ask("/fern/gain") == Has{"/fern/gain -6"});
  CHECK(control({"send", "/fern/gain", "-.5", "--port", port}).empty());
  CHECK(control({"get", "--port=" + port, "/fern/gain"}) == "/fern/gain -0.5\n");
  CHECK(control({"send", "/server/ping", "--port=" + port, "-1e3"}) == "/pong -1000\n");
  CHECK(control({"send", "/fern/gain", "-inf", "--port", port}) == Has{"must be finite"});
  CHECK(control({"-n1", "watch", "/fern/gain", "--port", port}) == "/fern/gain -0.5\n");
  CHECK(control({"send", "--port", port, "/server/ping", "--", "--port"}) == "/pong --port\n");
  CHECK(control({"send", "--port", port, "/server/ping", "-soft"}) == "/pong -soft\n");

  const Outcome mistyped = server.control({"send", "/fern/gain", "-9", "--prot", "1"});
  check_fails(mistyped, 1, "did you mean --port?");
  CHECK(mistyped.output == Has{"weftctl send ADDRESS -- --prot"});
  check_fails(server.control({"send", "/fern/gain", "-9", "-port", "1"}), 1, "did you mean --port?");
  check_fails(server.control({"send", "/fern/gain", "-9", "--rate", "1"}), 1, "an option of watch only");
  check_fails(server.control({"send", "/fern/gain", "-9", "--name", "--json"}), 1, "--name needs a value");
  CHECK(client.ask("/fern/gain") == Has{"/fern/gain -0.5"});
}

TEST_CASE("weftctl: it explains itself and mistakes on its command line") {
  const Socket deaf(0);
  const auto control = [&](const Words& words) { return run(command_for(deaf.own_port(), words)); };
  check_fails(control({"sned", "/fern/gain", "-6"}), 1, "did you mean send?");
  check_fails(control({"help", "uplaod"}), 1, "did you mean upload?");
  check_fails(control({"/fern/gain", "-6"}), 1, "weftctl send /fern/gain -6");
  check_fails(control({"watch", "--secnods", "1"}), 1, "did you mean --seconds?");
  check_fails(control({"watch", "--count", "1.5"}), 1, "--count needs a whole number");
  check_fails(control({"status", "--port=65536"}), 1, "from 1 to 65535, not '65536'");
  check_fails(control({"status", "--timeout", "nan"}), 1, "--timeout needs a number above 0");
  check_fails(control({"send"}), 1, "ADDRESS is missing");
  check_fails(control({"ls", "/fern", "/voter"}), 1, "'/voter' is one argument too many");

  const Outcome help = control({"help"});
  CHECK(help.status == 0);
  CHECK(help.output == Has{"upload FILE [ADDRESS]"});
  check_fails(run(program("weftctl", {})), 1, help.output);
  CHECK(control({"help", "watch"}).output == Has{"-n,--count N"});
  CHECK(control({"help", "send"}).output == control({"send", "/fern/gain", "--help"}).output);
}

TEST_CASE("weftctl: --json has a shape for every reply and keeps notices and errors apart") {
  const Server server;
  const auto out = [&](const Words& words) { return run_json(server.port, words).out; };
  CHECK(out({"send", "/fern/gain", "-0.1"}).empty());
  CHECK(out({"send", "/voter/tuning", "harmonic"}).empty());
  CHECK(out({"get", "/fern/gain", "/voter/{size,tuning}"}) == R"([
    {"address": "/fern/gain", "values": [-0.1]},
    {"address": "/voter/size", "values": [7, 7]},
    {"address": "/voter/tuning", "values": ["harmonic"]}])"_json);
  CHECK(out({"send", "/server/ping", R"("12")"})[0]["values"][0] == "12");
  CHECK(server.control({"send", "/server/ping", "123456792", "--json"}).output == Has{"[123456792]"});

  Words long_list(600, "2");
  long_list.insert(long_list.begin(), {"send", "/voter/weights"});
  CHECK(server.control(long_list).status == 0);
  CHECK(out({"get", "/voter/weights"})[0] ==
        Json{{"address", "/voter/weights"}, {"values", std::vector(600, 2)}});

  const Json frames = out({"watch", "/swarm/state/particles", "--count", "2", "--rate", "100"});
  REQUIRE(frames.size() == 2);
  CHECK(frames[1].at("frame").is_number_integer());
  CHECK(frames[1].at("values").size() == 5 * out({"get", "/swarm/particles"})[0]["values"][0].get<size_t>());
  CHECK(out({"ls", "/out/gain"}) == R"([{"address": "/out/gain", "kind": "parameter", "types": "f",
    "usage": "VALUE", "range": "-120 to 24", "unit": "dB",
    "description": "Level of the whole mix; the lowest value is silence."}])"_json);
  const Json status = out({"status"}).at(0);
  CHECK(status.at("device") == "null");
  CHECK(status.at("frames").is_number_integer());
  CHECK(status.at("http_port") == server.http_port);
  CHECK(out({"--version"})[0]["version"] == status.at("version"));

  const JsonOutcome noticed = run_json(server.port, {"send", "/fern/sample", "input"});
  CHECK((noticed.status == 0 && noticed.out.empty()));
  CHECK(noticed.err.at(0).at("address") == "/fern/sample");
  CHECK(noticed.err.at(0).at("notice").get<std::string>() == Has{"no input is open"});
  CHECK(server.control({"send", "/fern/sample", "input"}).output ==
        Has{"weftctl: /fern/sample: no input is open"});

  const JsonOutcome refused = run_json(server.port, {"send", "/fern/sample", "absent.wav"});
  CHECK((refused.status == 1 && refused.out.empty()));
  CHECK(refused.err.at(0).at("error").get<std::string>() == Has{"'absent.wav'"});
  CHECK(refused.err.at(0).at("code") == "file");
  CHECK(refused.err.at(0).at("address") == "/fern/sample");
  CHECK(run_json(server.port, {"sned"}).err.at(0).at("code") == "usage");
  const Socket deaf(0);
  const JsonOutcome silence = run_json(deaf.own_port(), {"status", "--timeout", "0.01"});
  CHECK(silence.status == 2);
  CHECK(silence.err.at(0).at("code") == "no_answer");
}

TEST_CASE("weftctl: --json stays valid for any number and any text") {
  const ScriptedServer server;
  Process process(command_for(server.port(), {"send", "/a", "--json"}));
  server.answer(
      packet("/a", "ffffis", {NAN, -HUGE_VAL, 1e30, 0x1p40, 16777217.0, "\"\\\n\x01é\xff\xe2\x82"}));
  CHECK(process.wait() == 0);
  CHECK(process.output() == Has{"[null,null,1e+30,1099511627776,16777217,"});
  CHECK(Json::parse(process.output())["values"][5] == "\"\\\n\x01é\\xff\\xe2\\x82");
}

TEST_CASE("weftctl: upload stores a file and loads it") {
  Folder folder;
  const Folder state;
  const std::string key_file = folder.write("key", "a key for tests\n");
  const Server server({"--state-dir", state.path(), "--key-file", key_file});
  const auto control = [&](Words words) {
    words.insert(words.end(), {"--key-file", key_file});
    return server.control(words);
  };
  // Long enough to be sent in several parts, no two of which are alike.
  Signal ramp(200000);
  for (size_t i = 0; i < ramp.size(); ++i) ramp[i] = static_cast<float>(i) / static_cast<float>(ramp.size());
  const std::string stem = "鐘 \"é\" 100%?#+";
  const std::string file = folder.write_sound(stem + ".wav", ramp);

  CHECK(control({"upload", file}).output == "uploads/" + stem + ".wav\n");
  CHECK((contents(state / ("uploads/" + stem + ".wav")) == contents(file)));
  const JsonOutcome loaded = run_json(server.port, {"upload", file, "/fern/sample", "--key-file", key_file});
  CHECK(loaded.status == 0);
  CHECK(loaded.out.at(0).at("file") == "uploads/" + stem + "-2.wav");
  CHECK(control({"get", "/fern/sample"}).output == "/fern/sample uploads/" + stem + "-2.wav\n");

  const std::string huge = folder.write("huge.wav", "");
  fs::resize_file(huge, limits::kMaxUploadBytes + 1);
  check_fails(control({"upload", huge}), 1, "'huge.wav' is above the limit of 128 MiB");
  check_fails(control({"upload", folder.write("a\".txt", "x")}), 1, "'a\".txt' is not a kind of file");
  check_fails(control({"upload", folder.write("empty.wav", "")}), 1, "'empty.wav' is empty");
  check_fails(control({"upload", folder / "absent.wav"}), 1, "absent.wav: No such file");
  check_fails(control({"upload", folder.path()}), 1, "it is a folder");
  check_fails(control({"upload", file, "/fern/gain"}), 1, "/fern/gain does not load a file");
  check_fails(control({"upload", file, "/fern"}), 1, "/fern does not load a file");
  check_fails(server.control({"upload", file, "--http-port", std::to_string(server.http_port)}), 1,
              "give its key");
  CHECK(files_in(state / "uploads").size() == 2);
  check_fails(control({"upload", folder.write("bad.wav", "no sound"), "/fern/sample"}), 1,
              "cannot load the sound 'uploads/bad.wav'");
}

TEST_CASE("weftctl: upload needs HTTP and takes its port from --http-port") {
  Folder folder;
  const std::string file = folder.write_sound("click.wav", Signal(100, 0.5F));
  const Server plain({"--no-http"});
  CHECK(Socket(plain.port).status("http_port") == 0);
  check_fails(plain.control({"upload", file}), 1, "its HTTP is off");
  const Server other;
  CHECK(plain.control({"upload", file, "--http-port", std::to_string(other.http_port)}).output ==
        "uploads/click.wav\n");
  CHECK(other.control({"send", "/fern/sample", "uploads/click.wav"}).status == 0);
}

TEST_CASE("weftctl: ls wraps to a terminal and not in a pipe") {
  const Server server;
  const Words command = command_for(server.port, {"ls", "/voter"});
  const std::string piped = run(command, {"COLUMNS=60"}).output;
  CHECK(piped == Has{"\n/voter/size W H                        parameter [1 to 1024 cells] The torus. A new "
                     "size refills it.\n"});
  const auto check_fits = [&](const std::string& text, size_t columns) {
    size_t widest = 0;
    for (const std::string_view line : split_lines(text)) widest = std::max(widest, line.size());
    CHECK(widest <= columns);
    CHECK(widest > columns - 10);
    CHECK((split(text, " \n") == split(piped, " \n")));
  };
  for (const int columns : {60, 80, 120}) check_fits(in_terminal(columns, command), columns);
  check_fits(in_terminal(120, command, "COLUMNS=70"), 70);

  // With its indent, the first line of the description is 20 characters, but 27 bytes.
  const ScriptedServer scripted;
  const Terminal terminal(20);
  const Process process(redirected(terminal.path(), command_for(scripted.port(), {"ls"})), {"COLUMNS="});
  scripted.answer(packet("/server/list", "sssssss", {"/é", "action", "", "", "", "", "éééé ééé abcdefg h"}));
  CHECK(terminal.text() == "/é         action\n    éééé ééé abcdefg\n    h\n");
}

TEST_CASE("weftctl: bash completes commands and options and files and the server's addresses") {
  Folder folder;
  const std::string key_file = folder.write("the key", "a key for tests\n");
  const Server server({"--key-file", key_file});
  const std::string options = fmt::format("--port $port --timeout=30 --key-file '{}'", key_file);
  const auto offered = [&](const std::string& line) {
    return completions(server.port, fmt::format("weftctl {} {}", options, line));
  };
  CHECK(offered("s^") == "send status");
  CHECK(offered("help u^") == "upload");
  CHECK(offered("upload --h^") == "--help --host --http-port");
  CHECK(offered("send --name ^").empty());
  const std::string sound = folder.write("gong.wav", "");
  CHECK(offered("upload " + folder / "go^") == sound);
  CHECK(offered("--key-file=" + folder / "th^") == key_file);

  CHECK(offered("get ^") == "/fern/ /out/ /room/ /swarm/ /voter/");
  CHECK(offered("send /voter/st^") == "/voter/stretch /voter/strike");
  CHECK(offered("watch /voter/st^") == "/voter/state/ /voter/stretch");
  CHECK(offered("upload gong.wav /fern/^") == "/fern/sample /fern/shape");
  CHECK(offered("send /server/glide /fern/dens^") == "/fern/density");
  CHECK(offered("send /fern/window ^") == "flat hann pluck swell");
  CHECK(offered("send /fern/sample builtin:bel^") == "bell bells");
  CHECK(offered("send /fern/gain ^").empty());
  CHECK(server.control({"send", "/server/new", "voter", "vera", "--key-file", key_file}).status == 0);
  const Socket deaf(0);
  CHECK(completions(server.port, fmt::format("weftctl --port {} ls /v^ {}", deaf.own_port(), options)) ==
        "/vera/ /voter/");

  CHECK(completions(server.port, "weftctl --port $port ls /v^").empty());  // without the key
  CHECK(completions(deaf.own_port(), "weftctl --port $port ls /v^").empty());
}

}  // namespace weft::test::weftctl

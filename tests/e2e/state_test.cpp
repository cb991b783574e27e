#include <csignal>
#include <map>
#include <set>

#include "base/text.h"
#include "support/checks.h"
#include "support/process.h"
#include "support/socket.h"
#include "support/tracer.h"

namespace weft::test {
namespace {

/// A scene and its state folder.
struct Gallery {
  explicit Gallery(const std::string& scene) { folder.write("scene.toml", scene); }

  Socket& start(Words more = {}) {
    client.reset();
    server.reset();
    more.insert(more.end(), {folder / "scene.toml", "--state-dir", folder / "state"});
    return client.emplace(server.emplace(more).port, Socket::Transport::kSlip);
  }
  [[nodiscard]] std::string saved(const std::string& name = "state.toml") const {
    return contents(folder / ("state/" + name));
  }
  /// By name, for all that is in the state folder.
  [[nodiscard]] std::map<std::string, uintmax_t> file_sizes() const {
    const auto list = [&] {
      std::map<std::string, uintmax_t> sizes;
      std::error_code renamed_meanwhile;
      for (const fs::path& file : files_in(folder / "state"))
        sizes[file.filename()] = fs::file_size(file, renamed_meanwhile);
      return sizes;
    };
    // A listing that overlaps a rename shows a state that never was, so two in a row must agree.
    auto sizes = list();
    for (auto again = list(); again != sizes; again = list()) sizes = again;
    return sizes;
  }
  void await_saved(const std::string& text) const {
    REQUIRE(eventually([&] { return saved() == Has{text}; }));
  }

  Folder folder;
  std::optional<Server> server;
  std::optional<Socket> client;
};

}  // namespace

TEST_CASE("state: instruments, parameters, media and mappings come back after a kill") {
  Gallery gallery("[voter]\n[string]\nq = 50\npluck = [0.3, 1]");
  gallery.folder.write_sound("Glöcke 1.WAV", sine(500, 0.3));
  Socket& client = gallery.start();
  for (const char* line :
       {"/server/free voter", "/server/new fern ana", "/ana/shape spiral", "/ana/map/1/a 0.125",
        "/ana/sample \"Glöcke 1.WAV\"", "/server/glide /out/gain 100 -7", "/server/new voter gone",
        "/mapping/add waits /gone/state/histogram /gone/gain take 2", "/server/free gone",
        "/mapping/add knob /k /ana/pitch take 1 2 in 0 127 curve exponential when \"a 'b'\"",
        "/ana/density 77"})
    REQUIRE(client.deliver(message(line)).at_address("/error").text() == "");
  gallery.await_saved("density = 77");
  const auto picture = [&] {
    return gallery.client->ask("/ana/{seed,shape,sample,density,pitch}") + gallery.client->ask("/ana/map/1");
  };
  const std::string before = picture();
  gallery.server->stop(SIGKILL);

  Socket& again = gallery.start();
  CHECK(gallery.server->output() == Has{"Playing: string, ana\n"});
  CHECK(picture() == before);
  CHECK(before == Has{"/ana/map/1 0.125"});
  CHECK(again.ask("/out/gain") == "/out/gain -7");
  CHECK(again.ask("/mapping/list") == Has{"waits /gone/state/histogram /gone/gain take 2"});

  CHECK(again.ask("/mapping/list") ==
        Has{"knob /k /ana/pitch take 1 2 in 0 127 curve exponential when a 'b'"});
  CHECK(peak(again.deliver(message("/string/state/shape")).frames("/string/state/shape").at(0)) >
        0);  // the scene's pluck
  CHECK(run(program("weftd", {"--port", "0", "--device", "null", "--state-dir", gallery.folder / "state"}))
            .output == Has{"another server keeps its state"});

  gallery.start({"--fresh"});
  CHECK(gallery.server->output() == Has{"Playing: voter, string\n"});
  REQUIRE(eventually([&] { return gallery.saved("presets/before-reload.toml") == Has{"[ana]"}; }));
  gallery.client->ask("/preset/load before-reload");
  CHECK(picture() == before);
}

TEST_CASE("state: killed at each step of a save, it always comes back whole") {
  Gallery gallery("[a]\ntype = 'string'\nq = 100\n[b]\ntype = 'string'\nq = 100");
  gallery.start();
  gallery.await_saved("q = 100\n");
  int saved_q = 100;
  int next_q = 101;
  for (const bool while_stopping : {false, true}) {
    CAPTURE(while_stopping);
    std::multiset<std::string> interrupted_files;
    // The server is killed at the first change in the folder, then at the second, and so on to the last.
    for (int step = 1, q = 0; saved_q != q; ++step) {
      CAPTURE(step);
      REQUIRE(step < 50);
      q = next_q++;
      const pid_t server = gallery.server->id();
      {
        Tracer tracer(*gallery.server);
        if (!tracer.attached()) return skip("this system forbids tracing a child process");
        gallery.client->send(fmt::format("/*/q {}", q));
        if (while_stopping) kill(server, SIGTERM);
        int changes = 0;
        auto sizes = gallery.file_sizes();
        REQUIRE(tracer.run_until([&] {
          const auto before = std::exchange(sizes, gallery.file_sizes());
          changes += static_cast<int>(sizes != before);
          return changes == step || gallery.saved() == Has{fmt::format("q = {}\n", q)};
        }));
      }
      for (const char* name : {"state.toml", "state.previous.toml"}) {
        if (gallery.file_sizes().contains(fmt::format("{}.{}.part", name, server)))
          interrupted_files.insert(name);
      }
      if (gallery.saved() == Has{fmt::format("q = {}\n", q)}) saved_q = q;

      CHECK(gallery.start().ask("/{a,b}/q") == fmt::format("/a/q {0}\n/b/q {0}", saved_q));
      CHECK(gallery.server->output().find("damaged") == std::string::npos);
      CHECK(std::ranges::count(files_in(gallery.folder / "state"), ".part", &fs::path::extension) == 0);
    }
    // Each file's draft was caught empty, and again written but not yet renamed.
    CHECK(interrupted_files.count("state.toml") >= 2);
    CHECK(interrupted_files.count("state.previous.toml") >= 2);
  }
}

TEST_CASE("state: a damaged file is set aside and the last good one is used") {
  Gallery gallery("[voter]\nrate = 11");
  gallery.start();
  gallery.await_saved("rate = 11");
  for (const char* line : {"/voter/rate 22", "/voter/rate 33"}) {
    gallery.client->ask(line);
    gallery.await_saved(fmt::format("rate = {}", split(line)[1]));
  }
  gallery.server->stop(SIGKILL);
  const std::string good = gallery.saved();
  const std::string reserve = gallery.saved("state.previous.toml");
  std::string flipped = good;
  flipped[good.find("rate = 33") + 7] = '4';
  int number = 0;
  for (const std::string& bad :
       {good.substr(0, good.find("rate")), flipped, std::string(), std::string(good.size(), '\0')}) {
    gallery.folder.write("state/state.toml", bad);
    gallery.folder.write("state/state.previous.toml", reserve);
    CHECK(gallery.start().ask("/voter/rate") == "/voter/rate 22");
    CHECK(gallery.saved(fmt::format("state.damaged-{}.toml", ++number)) == bad);
    CHECK(gallery.server->output() == Has{"set aside"});
    gallery.server->stop(SIGKILL);
  }
  for (const char* name : {"state/state.toml", "state/state.previous.toml"}) gallery.folder.write(name, "x");
  CHECK(gallery.start().ask("/voter/rate") == "/voter/rate 11");
}

TEST_CASE("state: a file that has gone costs only its own parameter, and its name is kept") {
  Gallery gallery("[fern]");
  const std::string file = gallery.folder.write_sound("stick.wav", sine(500, 0.3));
  gallery.start().ask("/fern/sample stick.wav");
  gallery.client->ask("/fern/density 77");
  REQUIRE(gallery.server->stop(SIGTERM) == 0);
  fs::remove(file);
  CHECK(gallery.start().ask("/fern/{sample,density}") == "/fern/sample builtin:bells\n/fern/density 77");
  CHECK(gallery.server->output() == Has{"there is no file 'stick.wav'"});
  CHECK(gallery.saved("state.kept-1.toml") == Has{"stick.wav"});
}

TEST_CASE("state: SIGHUP reloads the scene, and a faulty one leaves the running one alone") {
  Gallery gallery(
      "[out]\ngain = -5\n[voter]\nrate = 11\n[mapping.old]\nsource = '/k'\ntarget = '/voter/gain'");
  gallery.folder.write("broken.wav", "no sound");
  Socket& client = gallery.start();
  client.ask("/server/claim /voter");
  client.ask("/voter/rate 22");
  const auto reload = [&](const std::string& scene, const char* reply) {
    gallery.folder.write("scene.toml", scene);
    kill(gallery.server->id(), SIGHUP);
    return line_of(client.until(reply).back());
  };
  for (const auto& [scene, cause] :
       {std::pair{"[voter", "line 1"},
        {"[voter]\nrtae = 1", "line 2: there is no key `rtae`"},
        {"[voter]\n[fern]\nsample = 'broken.wav'", "line 3: /fern/sample: cannot load"},
        {"[fern]\n[mapping.new]\nsource = '/k'\ntarget = '/fern/absent'", "line 2: /mapping/add"}}) {
    CHECK(reload(scene, "/error") == Has{cause});
    CHECK(client.ask("/*/rate") == "/voter/rate 22");
    CHECK(client.ask("/mapping/list") == Has{"old /k"});
  }
  CHECK(reload("[voter]\nrate = 33\n[string]\n[mapping.new]\nsource = '/k'\ntarget = '/string/q'",
               "/notice") == Has{"reloaded"});
  CHECK(client.ask("/{out,voter}/{rate,gain}") == "/out/gain 0\n/voter/gain -6\n/voter/rate 33");
  CHECK(client.ask("/mapping/list") == "/mapping/list new /k /string/q\n/done /mapping/list");
  gallery.await_saved("rate = 33");
}

}  // namespace weft::test

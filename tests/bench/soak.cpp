// What months would do, in twenty minutes.

#include <fmt/ranges.h>
#include <malloc.h>

#include "base/text.h"
#include "support/checks.h"
#include "support/process.h"
#include "support/socket.h"
#include "support/studio.h"

namespace weft::test {
namespace {

size_t descriptors_of(const Process& process) {
  return files_in(fmt::format("/proc/{}/fd", process.id())).size();
}

}  // namespace

// 25 hours, because the frame count passes 2^32 in the last.
TEST_CASE("a day and an hour of the built-in scene") {
  constexpr int kMinutes = 25 * 60;
  Studio studio(builtin_scene());
  Signal out(size_t{2} * kRate);
  std::map<std::string, double> quietest;
  size_t first_heap = 0;
  size_t most_heap = 0;
  const auto cents_off = [&] {
    studio.send("/{swarm,fern,room}/play 0");
    studio.render(0.1);
    const Signal voter = studio.listen(20);
    studio.send("/*/play 1");
    const double hz = strongest_hz(voter);
    return 1200 * std::log2(hz / studio.value("/voter/fundamental") /
                            std::round(hz / studio.value("/voter/fundamental")));
  };
  studio.send("/voter/tuning harmonic\n/voter/stretch 1");
  const double first_cents = cents_off();
  for (int minute = 0; minute < kMinutes; ++minute) {
    std::map<std::string, double> loudest;
    for (int second = 0; second < 60; ++second) {
      for (int block = 0; block < 50; ++block) {
        studio.offline.controller.poll(studio.now());
        studio.offline.engine.render(out.data(), kRate / 50);
      }
      for (const NodePtr& node : studio.offline.controller.tree().nodes()) {
        Floats level;
        node->unit->capture({node->table.find("state/level")->index}, level);
        loudest[node->name] = std::max<double>(loudest[node->name], level[0]);
      }
    }
    for (const auto& [name, level] : loudest)
      quietest[name] = minute == 0 ? level : std::min(quietest[name], level);
    most_heap = std::max(most_heap, mallinfo2().uordblks + mallinfo2().hblkhd);
    if (minute == 10) first_heap = most_heap;
  }
  const double last_cents = cents_off();
  fmt::print(
      "25 hours: the heap grew by {} bytes; the voter was {:.4f} cents off at the start and {:.4f} at the "
      "end\n",
      most_heap - first_heap, first_cents, last_cents);
  for (const auto& [name, level] : quietest) {
    fmt::print("  {} reached {:.1f} dB in its quietest minute\n", name, decibels(level));
    CHECK(decibels(level) > -45);
  }
  CHECK(most_heap - first_heap < 100000);
  CHECK(last_cents == Near{0, 0.1});
}

TEST_CASE("ten live minutes with clients and instruments coming and going") {
  Folder folder;
  folder.write_sound("tone.wav", sine(300, 5));
  folder.write_png("cloth.png", 300, 200, [](int x, int y) { return grey(x * y); });
  const Server server({"--media", folder.path(), "--state-dir", folder / "state", "--lease", "2"});
  Socket watcher(server.port, Socket::Transport::kSlip);
  const Words types = {"swarm",  "voter",    "fern",  "spray",  "scratcher",
                       "string", "sonagram", "washi", "reverb", "delay"};
  std::vector<double> memory;
  std::vector<size_t> descriptors;
  int visits = 0;
  for (int minute = 1; minute <= 10; ++minute) {
    Floats levels(3);
    for (; watcher.status("uptime") < 60 * minute - 4; ++visits) {
      Socket guest(server.port, visits % 3 == 0 ? Socket::Transport::kSlip : Socket::Transport::kUdp);
      const std::string& type = types[visits % types.size()];
      for (const std::string& line :
           Words{fmt::format("/server/hello guest{}", visits), "/server/new " + type + " it",
                 "/server/claim /it", "/server/subscribe /it/state/level", "/it/image cloth.png",
                 "/it/sample tone.wav", "/mapping/add m lfo /it/azimuth", "/nonsense"})
        guest.ask(line);
      guest.await_playing(0.2);
      for (const char* line : {"/mapping/remove m", "/server/free it", "/server/release /it"})
        guest.ask(line);
      for (size_t i = 0; i < levels.size(); ++i) {
        const std::string address = "/" + types[i] + "/state/level";
        levels[i] = std::max(levels[i], watcher.deliver(message(address)).frames(address).at(0)[0]);
      }
    }
    CHECK(std::ranges::min(levels) > 0.005);
    pause_for(4);
    CHECK(watcher.status("clients") == 1);
    memory.push_back(server.memory_kb("VmRSS") / 1000);
    descriptors.push_back(descriptors_of(server));
  }
  fmt::print("10 minutes, {} guests and instruments: MB by minute {:.1f}; descriptors {}; {} underruns\n",
             visits, fmt::join(memory, " "), fmt::join(descriptors, " "), watcher.status("xruns"));
  CHECK(memory.back() < 1.1 * std::max(memory[1], memory[2]));
  CHECK(descriptors.back() == descriptors.front());
}

}  // namespace weft::test

#include "support/sound_systems.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "base/text.h"
#include "control/common/now.h"

namespace weft::test {
namespace {

constexpr int kAlsaCardFrames = 16384;
/// PortAudio 19.6 aborts if it can open every PCM that is declared, which no real configuration allows.
constexpr const char* kAbsentPcm = "pcm.absent { type hw; card absent }\n";

bool listens_at(const std::string& path) {
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  sockaddr_un address{AF_UNIX};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  const bool listens = connect(probe, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0;
  close(probe);
  return listens;
}

Take take_of_floats(const std::string& bytes, int channels) {
  Signal interleaved(bytes.size() / sizeof(float));
  std::memcpy(interleaved.data(), bytes.data(), interleaved.size() * sizeof(float));
  return {interleaved, channels};
}

std::string output_of(const Words& command, const Words& environment) {
  const Outcome outcome = run(command, environment);
  REQUIRE_MESSAGE(outcome.status == 0, (command[0] + ": " + outcome.output));
  return outcome.output;
}

/// `listing` has a line for each port, and below it an indented one for each that it is wired to.
std::string wires_in(const std::string& listing, const std::string& port) {
  Words wires;
  bool below_port = false;
  for (const std::string_view line : split_lines(listing)) {
    if (!line.starts_with(' ')) below_port = line == port;
    if (below_port && line.starts_with(' ')) wires.emplace_back(line.substr(line.find_first_not_of(" |->")));
  }
  std::ranges::sort(wires);
  return join(wires, " ");
}

/// The file or folder `name` in one of the architecture's folders below `root`, or an empty path.
fs::path in_library_folder(const fs::path& root, const std::string& name) {
  if (!fs::exists(root)) return {};
  for (const fs::path& folder : files_in(root)) {
    if (std::error_code error; fs::exists(folder / name, error)) return folder / name;
  }
  return {};
}

/// Installing it would make PipeWire the machine's default PCM, so `./weft test` only unpacks it.
fs::path pipewire_alsa_plugin() {
  return in_library_folder(source_path("build/pipewire-alsa/usr/lib"),
                           "alsa-lib/libasound_module_pcm_pipewire.so");
}

constexpr const char* kPipeWireSetup = R"(
context.properties = { core.daemon = true, core.name = weft-test, support.dbus = false, mem.warn-mlock = false,
                       default.clock.rate = 48000, default.clock.quantum = 1024, default.clock.min-quantum = 32 }
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert, support.* = support/libspa-support }
context.modules = [
  { name = libpipewire-module-protocol-native }, { name = libpipewire-module-metadata }
  { name = libpipewire-module-spa-node-factory }, { name = libpipewire-module-client-node }
  { name = libpipewire-module-access }, { name = libpipewire-module-adapter }
  { name = libpipewire-module-link-factory }, { name = libpipewire-module-session-manager }
]
context.objects = [
  { factory = spa-node-factory
    args = { factory.name = support.node.driver, node.name = Dummy-Driver, node.group = pipewire.dummy,
             priority.driver = 20000 } }
)";

}  // namespace

Take record_ports(const Words& ports, const Words& environment, int frames) {
  const Folder folder;
  Words command = program("jack_tap", {"record", folder / "raw", std::to_string(frames)});
  command.insert(command.end(), ports.begin(), ports.end());
  output_of(command, environment);
  return take_of_floats(contents(folder / "raw"), static_cast<int>(ports.size()));
}

std::vector<pid_t> threads_named(const Process& process, const std::string& name) {
  std::vector<pid_t> threads;
  for (const fs::path& task : files_in(fmt::format("/proc/{}/task", process.id()))) {
    if (name.empty() || contents(task / "comm") == name + "\n") threads.push_back(std::stoi(task.filename()));
  }
  return threads;
}

std::vector<pid_t> children_of(const Process& process) {
  std::vector<pid_t> children;
  for (const pid_t thread : threads_named(process, "")) {
    const std::string listed = contents(fmt::format("/proc/{}/task/{}/children", process.id(), thread));
    for (const std::string_view child : split(listed)) children.push_back(std::stoi(std::string(child)));
  }
  return children;
}

bool may_use_real_time() { return run({"chrt", "--fifo", "90", "true"}).status == 0; }

Jack::Jack(Options options)
    : options_(std::move(options)),
      turn_(open("/dev/shm", O_RDONLY | O_CLOEXEC)),
      name_(fmt::format("weft-test-{}", getpid())) {
  REQUIRE(flock(turn_, LOCK_EX) == 0);
  if (options_.rate != 0) start(options_.rate);
}

void Jack::start(int rate) {
  Words command = {"jackd", "-n", name_};
  command.insert(command.end(), options_.server.begin(), options_.server.end());
  command.insert(command.end(),
                 {"-d", "dummy", "-r", std::to_string(rate), "-p", std::to_string(options_.period)});
  command.insert(command.end(), options_.driver.begin(), options_.driver.end());
  daemon_.emplace(command);
  // Not with jack_wait: if one client leaves just as another joins, libjack may leave the newcomer unable to
  // wake the next client, and a recording of it would never end.
  const std::string socket_path = fmt::format("/dev/shm/jack_{}_{}_0", name_, getuid());
  REQUIRE_MESSAGE(eventually([&] { return listens_at(socket_path); }), log());
}

Jack::~Jack() {
  if (daemon_) stop(SIGTERM);
  close(turn_);
}

std::string Jack::run(const Words& command) const { return output_of(command, environment()); }

std::string Jack::wires_of(const std::string& port) const { return wires_in(run({"jack_lsp", "-c"}), port); }

OnsetTimer::OnsetTimer(const Jack& jack, const Server& server, const std::string& port)
    : onsets_(program("jack_tap", {"onset", port}), jack.environment()), client_(server.port) {
  REQUIRE(onsets_.await_output("ready"));
}

double OnsetTimer::next_error_ms() {
  client_.await_playing(0.1);
  const size_t before = onsets_.output().size();
  const osc::TimeTag time = Now::wall_clock().plus(0.3);
  client_.send(bundle(time, {message("/out/test_channel 1")}));
  REQUIRE(eventually([&] { return onsets_.output().find("onset ", before) != std::string::npos; }));
  const double unix_seconds = std::stod(onsets_.output().substr(onsets_.output().find("onset ", before) + 6));
  client_.await_playing(0.5);
  return 1000 * osc::TimeTag::from_unix(std::llround(unix_seconds * 1e9)).seconds_since(time);
}

PipeWire::PipeWire(std::vector<Sink> sinks) : sinks_(std::move(sinks)) {
  std::string setup = kPipeWireSetup;
  for (const Sink& sink : sinks_) {
    setup += fmt::format(
        "{{ factory = adapter, args = {{ factory.name = support.null-audio-sink, node.name = {0}, "
        "node.description = {0}, media.class = Audio/Sink, audio.position = \"{1}\", priority.session = {2} "
        "}} }}\n",
        sink.name, join(sink.positions, ","), &sink == sinks_.data() ? 2000 : 1000);
  }
  folder_.write("daemon.conf", setup + "]\n");
  // These replace the files with which WirePlumber 0.4 would look for the machine's own devices.
  for (const char* part : {"main", "bluetooth"})
    fs::create_directories(folder_ / fmt::format("wireplumber/{}.lua.d", part));
  folder_.write("wireplumber/main.lua.d/90-enable-all.lua",
                "load_module('metadata')\ndevice_defaults.enable()\n");
  folder_.write("wireplumber/bluetooth.lua.d/90-enable-all.lua", "");
  start();
}

void PipeWire::start() {
  daemon_.emplace(Words{"pipewire", "-c", folder_ / "daemon.conf"}, environment());
  REQUIRE_MESSAGE(eventually([&] { return listens_at(folder_ / "weft-test"); }), daemon_->output());
  // From 0.5 on, a profile leaves the machine's devices alone.
  const bool has_profiles = !fs::exists("/usr/share/wireplumber/main.lua.d");
  session_manager_.emplace(has_profiles ? Words{"wireplumber", "--profile", "policy"} : Words{"wireplumber"},
                           environment());
  const auto is_ready = [&] {
    const std::string ports = test::run({"pw-link", "--input"}, environment()).output;
    const auto has_ports = [&](const Sink& sink) {
      return ports == Has{sink.name + ":playback_" + sink.positions.back()};
    };
    return std::ranges::all_of(sinks_, has_ports) &&
           (sinks_.empty() || test::run({"pw-metadata"}, environment()).output == Has{"default.audio.sink"});
  };
  REQUIRE_MESSAGE(eventually(is_ready), (daemon_->output() + session_manager_->output()));
}

void PipeWire::stop() {
  daemon_.reset();
  session_manager_.reset();
}

Words PipeWire::environment() const {
  const std::string folder = folder_.path();
  return {"PIPEWIRE_RUNTIME_DIR=" + folder, "XDG_RUNTIME_DIR=" + folder, "XDG_CONFIG_HOME=" + folder,
          "XDG_STATE_HOME=" + folder, "PIPEWIRE_REMOTE=weft-test"};
}

Words PipeWire::jack_environment() const {
  const fs::path libraries = in_library_folder("/usr/lib", "pipewire-0.3/jack");
  REQUIRE_MESSAGE(!libraries.empty(), "pipewire-jack is not installed");
  Words variables = environment();
  // Its libjack takes the JACK variable for the name of the PipeWire server. It does not free a closed
  // client's ports.
  variables.insert(variables.end(), {"LD_LIBRARY_PATH=" + libraries.string(), "JACK_DEFAULT_SERVER=weft-test",
                                     "LSAN_OPTIONS=detect_leaks=0"});
  return variables;
}

bool PipeWire::has_alsa_plugin() {
  if (pipewire_alsa_plugin().empty()) skip("./weft test has not unpacked pipewire-alsa");
  return !pipewire_alsa_plugin().empty();
}

Words PipeWire::alsa_environment(const std::string& more) {
  Words variables = environment();
  variables.push_back(
      "ALSA_CONFIG_PATH=" +
      folder_.write("alsa.conf", fmt::format("pcm_type.pipewire.lib '{}'\npcm.default.type pipewire\n{}",
                                             pipewire_alsa_plugin().string(), kAbsentPcm + more)));
  return variables;
}

std::string PipeWire::run(const Words& command) const { return output_of(command, environment()); }

std::string PipeWire::wires_of(const std::string& output_port) const {
  return wires_in(run({"pw-link", "--links"}), output_port);
}

Take PipeWire::record(const std::string& sink) const {
  Words ports = std::ranges::find(sinks_, sink, &Sink::name)->positions;
  for (std::string& port : ports) port = fmt::format("{}:monitor_{}", sink, port);
  return record_ports(ports, jack_environment());
}

// `fixed` sets the number of channels, `file` keeps what passes, and `null` has the map.
AlsaCard::AlsaCard(int channels, const std::string& map, const std::string& more) : channels_(channels) {
  folder_.write("alsa.conf", fmt::format("pcm_type.fixed.lib '{}'\n"
                                         "pcm.card {{ type fixed; channels {}; slave.pcm {{\n"
                                         "  type file; format raw; file '|head -c {} >{}; cat >/dev/null'\n"
                                         "  slave.pcm {{ type null {} }} }} }}\n{}",
                                         program("card_pcms.so", {})[0], channels,
                                         sizeof(float) * kAlsaCardFrames * channels, folder_ / "raw",
                                         map.empty() ? "" : "; chmap [ '" + map + "' ]", kAbsentPcm + more));
}

Take AlsaCard::recorded() const {
  REQUIRE(eventually(
      [&] { return contents(folder_ / "raw").size() == sizeof(float) * kAlsaCardFrames * channels_; }));
  return take_of_floats(contents(folder_ / "raw"), channels_);
}

}  // namespace weft::test

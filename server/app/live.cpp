#include "app/live.h"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "app/rig.h"
#include "base/key.h"
#include "base/text.h"
#include "device/playback.h"
#include "net/announcer.h"
#include "net/network.h"

namespace weft {
namespace {

constexpr int kUsualPort = 9770;
/// The fade-out is given up after this long, for a device that no longer plays.
constexpr double kFadeDeadlineSeconds = 1.5;
constexpr unsigned kExitDeadlineSeconds = 2;

/// Threads inherit the mask, so blocking while they are made keeps signal handlers off the audio thread.
void block_stop_signals(bool blocked) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(blocked ? SIG_BLOCK : SIG_UNBLOCK, &signals, nullptr);
}

/// A restart must not overwrite the last run's recording or journal.
void set_aside(const std::filesystem::path& file) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error) || std::filesystem::is_empty(file, error)) return;
  std::filesystem::path spare;
  for (int number = 1; spare.empty() || std::filesystem::exists(spare, error); ++number) {
    spare =
        std::filesystem::path(file).replace_extension(fmt::format("{}{}", number, file.extension().string()));
  }
  std::filesystem::rename(file, spare, error);
  if (error)
    throw Refusal(Fault::kFile, "{} exists, and cannot be moved aside: {}", file.string(), error.message());
  spdlog::info("the earlier {} is now {}", file.string(), spare.string());
}

Access access_of(const Settings& settings) {
  Access access{"", {settings.allow.begin(), settings.allow.end()}};
  const bool open = settings.open.value_or(false);
  if (open && (settings.key_file || access.guarded()))
    throw Refusal(Fault::kValue, "--open admits everybody, so it cannot go with a key file or --allow");
  const bool reachable = settings.listen && !open;
  if (settings.key_file || reachable) access.key = read_key(settings.key_file);
  return access;
}

/// `weftctl` as this shell would have to type it.
std::string weftctl_command(const Network& network) {
  std::error_code error;
  const std::filesystem::path beside =
      std::filesystem::read_symlink("/proc/self/exe", error).replace_filename("weftctl");
  const std::filesystem::path relative = std::filesystem::proximate(beside, error);
  std::string command = (relative.string().starts_with("..") ? beside : "." / relative).string();
  if (!std::filesystem::exists(beside, error)) command = "weftctl";
  const std::string& host = network.hosts()[0];
  if (host != "127.0.0.1" && host != "0.0.0.0" && host != "::") command += " --host " + host;
  if (network.port() != kUsualPort) command += fmt::format(" --port {}", network.port());
  return command;
}

void print_greeting(const Network& network, const Device& device, const Settings& settings,
                    const Directory& directory) {
  std::vector<std::string> places;
  for (const std::string& host : network.hosts()) {
    places.push_back(fmt::format(fmt::runtime(host.find(':') == std::string::npos ? "{}:{}" : "[{}]:{}"),
                                 host, network.port()));
  }
  std::vector<std::string> names;
  for (const NodePtr& node : directory.nodes()) {
    if (node->type != nullptr) names.push_back(node->name);
  }
  std::string suggestion = names.empty() ? "/server/new fern ana" : fmt::format("/{}/gain -20", names[0]);
  if (directory.find("/fern/shape", 0)) suggestion = "/fern/shape spiral";
  fmt::print("Weft {} is listening for OSC on {}, over UDP and TCP\n", WEFT_VERSION, join(places, " and "));
  fmt::print("Device: {}, {} Hz, {}, blocks of {}\n", device.name(), device.sample_rate(),
             settings.layout.value_or("stereo"), settings.block.value_or(kUsualBlockFrames));
  if (!device.input_name().empty()) fmt::print("Input: {}\n", device.input_name());
  fmt::print("Playing: {}\n", names.empty() ? "nothing yet" : join(names, ", "));
  if (network.http_port() != 0) {
    const std::string& host = network.hosts()[0];
    const bool anywhere = host == "0.0.0.0" || host == "::";
    const std::string shown = host.find(':') != std::string::npos ? "[" + host + "]" : host;
    fmt::print("Watch and play: http://{}:{}/ui/\n", anywhere ? own_host_name() : shown, network.http_port());
  }
  fmt::print("Try: {} send {}\n", weftctl_command(network), suggestion);
  std::fflush(stdout);
}

void add_stream_targets(const Scene& scene, Network& network, Controller& controller) {
  for (const StreamTarget& target : scene.targets) {
    try {
      controller.add_stream_target(network.peer_at(target.host, target.port), target.pattern, target.hz);
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.fault(), "{}: {}", target.place, refusal.what());
    }
  }
}

void serve_until_stopped(Network& network, Controller& controller, Engine& engine, Playback& playback) {
  std::optional<double> deadline_seconds;
  const auto tick = [&] {
    const Now now = Now::read();
    playback.report_to(controller, now);
    if (deadline_seconds && (engine.closed() || playback.stalled() || now.seconds > *deadline_seconds))
      network.stop();
    return controller.poll(now);
  };
  const auto on_signal = [&] {
    if (deadline_seconds) return;
    spdlog::info("fading out");
    engine.close();
    deadline_seconds = Now::read().seconds + kFadeDeadlineSeconds;
  };
  block_stop_signals(false);
  network.run(controller, tick, on_signal);
}

}  // namespace

void run_live(const Scene& scene, const LiveRequest& request) {
  const Settings& settings = scene.settings;
  const std::unique_ptr<Layout> layout = layout_of(settings);
  ControlOptions options = control_options_of(settings);
  options.access = access_of(settings);

  block_stop_signals(true);
  Network network(settings.listen, settings.port.value_or(kUsualPort),
                  settings.open.value_or(false) || options.access.guarded());
  if (network.on_loopback() && !settings.key_file)
    options.access.key.clear();  // WEFT_KEY may be meant for weftctl
  if (settings.http.value_or(true)) {
    std::vector<std::string> names = settings.http_host;
    if (settings.listen) names.push_back(*settings.listen);
    network.add_http(settings.port == 0 ? settings.http_port.value_or(0) : settings.http_port,
                     WebPolicy(names, settings.allow_origin));
  }
  std::unique_ptr<Device> opened =
      open_device({settings.device, settings.rate, settings.block.value_or(kUsualBlockFrames),
                   layout->channels(), settings.input, scene.names_input(), settings.input_channel});

  Engine engine(opened->sample_rate(), *layout, !opened->input_name().empty());
  Playback playback(engine, opened->name());
  Controller controller(engine, playback, options, Now::read());
  const std::unique_ptr<Device> device = std::move(opened);  // declared last, so that it stops first
  if (request.journal) {
    set_aside(*request.journal);
    const std::string name = settings.layout.value_or("stereo");
    std::error_code error;
    controller.start_journal(*request.journal, is_layout_file(name) && std::filesystem::exists(name, error)
                                                   ? std::filesystem::absolute(name).string()
                                                   : name);
  }
  Script(controller).play(scene);
  add_stream_targets(scene, network, controller);
  if (request.record) {
    set_aside(*request.record);
    playback.record(*request.record);
  }
  device->start(playback);
  std::optional<Announcer> announcer;
  if (!network.on_loopback())
    announcer.emplace(network.port(), network.http_port(), network.hosts()[0].find(':') == std::string::npos);
  print_greeting(network, *device, settings, controller.directory());
  serve_until_stopped(network, controller, engine, playback);

  // With the recording and the journal closed nothing can be lost, so a device or a load that hangs may be
  // left behind.
  playback.record({});
  playback.report_to(controller, Now::read());
  controller.finish_journal();
  std::signal(SIGALRM, [](int /*signal*/) { _exit(0); });
  alarm(kExitDeadlineSeconds);
}

}  // namespace weft

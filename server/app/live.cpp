#include "app/live.h"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "app/device_options.h"
#include "app/startup_banner.h"
#include "base/key.h"
#include "base/text.h"
#include "device/live_renderer.h"
#include "net/network.h"
#include "net/service_announcer.h"
#include "platform/service_manager.h"
#include "scene/scene_manager.h"
#include "scene/setup.h"

namespace weft {
namespace {

/// The fade-out is given up after this long, for a device that no longer plays.
constexpr double kFadeDeadlineSeconds = 1.5;
constexpr double kFadePollSeconds = 0.01;
/// From the signal, for the files to be closed; and from then, for all else.
constexpr unsigned kSavingDeadlineSeconds = 8;
constexpr unsigned kExitDeadlineSeconds = 2;

/// Threads inherit the mask, so blocking while they are made keeps signal handlers off the audio thread.
void block_stop_signals(bool blocked) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGHUP);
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

void add_stream_targets(const Scene& scene, Network& network, Controller& controller) {
  for (const StreamTarget& target : scene.stream_targets) {
    try {
      network.add_stream(target.host, target.port, [&controller, target](const std::shared_ptr<Peer>& peer) {
        controller.add_stream_target(peer, target);
      });
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.fault(), "{}: {}", target.location, refusal.what());
    }
  }
}

void exit_after(unsigned seconds, bool cleanly) {
  std::signal(
      SIGALRM, cleanly ? +[](int /*signal*/) { _exit(0); } : +[](int /*signal*/) { _exit(1); });
  alarm(seconds);
}

/// Returns whether a signal ended it.
bool serve(Network& network, Controller& controller, Engine& engine, LiveRenderer& renderer,
           const AudioOutput& output, SceneManager& scenes) {
  platform::ServiceManager service;
  std::optional<double> deadline_seconds;
  std::optional<ServiceAnnouncer> announcer;
  const bool reachable = !network.on_loopback();
  const auto tick = [&] {
    if (reachable && !announcer && network.listening())
      announcer.emplace(network.port(), network.http_port(),
                        network.hosts()[0].find(':') == std::string::npos);
    const Now now = Now::read();
    renderer.report_to(controller);
    const double wait = controller.poll(now);
    scenes.poll(now.seconds);
    service.poll(engine.frame(), now.seconds);
    if (output.needs_restart() || (deadline_seconds && (engine.closed() || now.seconds > *deadline_seconds)))
      network.stop();
    return deadline_seconds ? std::min(wait, kFadePollSeconds) : wait;
  };
  const auto on_signal = [&](int signal) {
    if (deadline_seconds) return;
    if (signal == SIGHUP) return scenes.request_reload();
    exit_after(kSavingDeadlineSeconds, false);
    spdlog::info("fading out");
    engine.close();
    deadline_seconds = Now::read().seconds + kFadeDeadlineSeconds;
  };
  block_stop_signals(false);
  network.run(controller, tick, on_signal);
  return deadline_seconds.has_value();
}

}  // namespace

bool run_live(const std::function<Scene()>& read_scene, const LiveRequest& request) {
  const Scene scene = read_scene();
  const Settings& settings = scene.settings;
  const std::unique_ptr<Layout> layout = layout_of(settings);
  ControlOptions options = control_options_of(settings);
  options.access = access_of(settings);

  block_stop_signals(true);
  Network network(settings.listen, settings.port.value_or(kDefaultPort),
                  settings.open.value_or(false) || options.access.guarded());
  if (network.on_loopback() && !settings.key_file)
    options.access.key.clear();  // WEFT_KEY may be meant for weftctl
  if (settings.http.value_or(true)) {
    std::vector<std::string> names = settings.http_host;
    if (settings.listen) names.push_back(*settings.listen);
    network.add_http(settings.port == 0 ? settings.http_port.value_or(0) : settings.http_port,
                     WebPolicy(names, settings.allow_origin));
    options.http_port = network.http_port();
  }
  SceneManager scenes(scene, read_scene, request.fresh);
  AudioOutput output(device_request_of(settings, *layout, scenes.uses_live_input()), request.wiring);
  Engine engine(output.sample_rate(), *layout, output.inputs(), options.threads);
  engine.set_input_wired(output.state().input_wired);
  LiveRenderer renderer(engine, output, settings.align.value_or(false));
  Controller controller(engine, renderer, options, Now::read());
  const std::shared_ptr<AudioOutput> stopper(
      &output, std::mem_fn(&AudioOutput::stop));  // stops the audio thread before the engine is destroyed
  if (request.journal) {
    set_aside(*request.journal);
    const std::string name = settings.layout.value_or("stereo");
    std::error_code error;
    controller.start_journal(*request.journal, is_layout_file(name) && std::filesystem::exists(name, error)
                                                   ? std::filesystem::absolute(name).string()
                                                   : name);
  }
  scenes.start(controller);
  add_stream_targets(scene, network, controller);
  if (request.record) {
    set_aside(*request.record);
    renderer.record(*request.record);
  }
  output.start(renderer, engine.thread_pool().helper_threads());
  print_startup_banner(network, output, settings, controller.tree());
  const bool ended = serve(network, controller, engine, renderer, output, scenes);

  scenes.finish();
  renderer.record({});
  renderer.report_to(controller);
  controller.finish_journal();
  // Now nothing can be lost, so a device or a load that hangs may be left behind.
  if (ended) exit_after(kExitDeadlineSeconds, true);
  return !ended;
}

}  // namespace weft

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "app/device_options.h"
#include "app/live.h"
#include "app/render.h"
#include "app/suggestions.h"
#include "base/text.h"
#include "base/warnings.h"
#include "control/commands/reference.h"
#include "device/portaudio/driver.h"
#include "dsp/mixing.h"
#include "scene/offline_server.h"

namespace weft {
namespace {

struct CommandLine {
  std::optional<std::filesystem::path> scene;
  Settings settings;
  std::vector<std::filesystem::path> mappings;
  LiveRequest live;
  RenderRequest render;
  bool verbose = false;
  bool quiet = false;
};

CLI::Validator within(SettingRange range) {
  const std::string span = fmt::format("{} to {}", range.min, range.max);
  return {[range, span](const std::string& word) {
            const double value = parse_number(word).value_or(NAN);
            return value >= range.min && value <= range.max
                       ? ""
                       : fmt::format("'{}' is not a number from {}", word, span);
          },
          span};
}

void add_common_options(CLI::App& app, CommandLine& line) {
  Settings& settings = line.settings;
  app.add_option("scene", line.scene, "A TOML scene; without one, the built-in scene")->type_name("FILE");
  app.add_option("--rate", settings.rate, "Sample rate [48000, or the device's own]")
      ->check(within(setting_ranges::kRate));
  app.add_option("--block", settings.block, "Frames in a buffer [256]")
      ->check(within(setting_ranges::kBlock));
  app.add_option(
      "--layout", settings.layout,
      "mono, stereo, quad, 5.1, 7.1, ringN, ambi1 to ambi7, binaural, or a speaker or SOFA file [stereo]");
  app.add_option("--inputs", settings.inputs, "Live inputs, for `input:1` and up [1]")
      ->check(within(setting_ranges::kInputs));
  app.add_option("--seed", settings.seed, "Seed of all random choices [0]")
      ->check(within(setting_ranges::kSeed));
  app.add_option("--threads", settings.threads, "Threads that render, and that analyse pictures [1]")
      ->check(within(setting_ranges::kThreads));
  app.add_option_function<std::string>(
         "--vectors", limit_vectors,
         "Use no wider vector instructions; without it, " + vector_instruction_set())
      ->check(CLI::IsMember({"avx2", "sse4", "avx512", "neon"}));
  app.add_option("--media", settings.media, "A folder of images and sounds; may be repeated")
      ->type_name("DIR")
      ->allow_extra_args(false);
  app.add_option("--media-memory", settings.media_memory, "MiB that sounds and images may take [4096]")
      ->check(within(setting_ranges::kMediaMemory));
  app.add_option("--mapping", line.mappings, "A file of mappings; may be repeated")
      ->type_name("FILE")
      ->allow_extra_args(false);
  app.add_option("--state-dir", settings.state_dir,
                 "The folder for the saved state, presets, uploads and recordings")
      ->type_name("DIR");
  app.add_flag("-v,--verbose", line.verbose, "Log details");
  app.add_flag("-q,--quiet", line.quiet, "Log only errors");
}

void add_live_options(CLI::App& app, CommandLine& line) {
  Settings& settings = line.settings;
  app.add_option("--port", settings.port, "OSC port, UDP and TCP; 0 picks a free one [9770]")
      ->check(within(setting_ranges::kPort));
  app.add_option("--http-port", settings.http_port, "Port for OSCQuery and the web client [the OSC port + 1]")
      ->check(within(setting_ranges::kPort));
  app.add_flag_callback(
      "--no-http", [&settings] { settings.http = false; }, "Serve only OSC");
  app.add_option("--http-host", settings.http_host, "Another name that browsers know this machine by")
      ->type_name("NAME")
      ->allow_extra_args(false);
  app.add_option("--allow-origin", settings.allow_origin,
                 "Let pages from there use the server, such as http://localhost:8000")
      ->type_name("URL")
      ->allow_extra_args(false);
  app.add_option("--listen", settings.listen, "Address to listen on [both loopback addresses]")
      ->type_name("ADDR");
  app.add_option("--key-file", settings.key_file,
                 "Admit clients that say hello with the key in this file [WEFT_KEY]")
      ->type_name("FILE");
  app.add_option("--allow", settings.allow, "Admit these hosts with no key; may be repeated")
      ->type_name("CIDR")
      ->allow_extra_args(false);
  app.add_flag_callback(
      "--open", [&settings] { settings.open = true; }, "Let anyone who can reach --listen play the server");
  app.add_option("--device", settings.device, "A name from `weftd devices`, or null [the default device]")
      ->type_name("NAME");
  app.add_flag("--fresh", line.live.fresh, "Play the scene, and not what --state-dir has saved");
  app.add_option("--record", line.live.record, "Record the output")->type_name("FILE");
  app.add_option("--journal", line.live.journal, "Write down the performance, for `weftd render`")
      ->type_name("FILE");
  app.add_option("--input", settings.input, "The device for live input, or none [the output device]")
      ->type_name("NAME");
  app.add_option("--input-channel", settings.input_channel, "The first of its channels to use [1]")
      ->check(within(setting_ranges::kInputChannel));
  app.add_option("--outputs", settings.outputs,
                 "The device's outputs for the layout's channels, such as 3,4,7-10")
      ->type_name("LIST");
  app.add_option_function<std::string>(
         "--connect", [&settings](const std::string& word) { settings.connect = parse_connect(word); },
         "On JACK and PipeWire, whether the ports are wired to the device [auto]")
      ->check(CLI::IsMember({"auto", "none"}, CLI::ignore_case));
  app.add_option("--client-name", settings.client_name, "The server's name on JACK and PipeWire [weft]")
      ->type_name("NAME");
  app.add_option("--latency", settings.latency, "Milliseconds of buffering to ask the device for")
      ->check(within(setting_ranges::kLatency));
  app.add_flag_callback(
      "--align", [&settings] { settings.align = true; },
      "A timetag names the moment at which sound leaves the device");
  app.add_option("--lease", settings.lease, "Seconds until a silent UDP client is dropped [60]")
      ->check(within(setting_ranges::kLease));
  app.add_option("--tuio-timeout", settings.tuio_timeout,
                 "Seconds until a silent TUIO tracker's touches lift [30]")
      ->check(within(setting_ranges::kTuioTimeout));
}

void add_render_options(CLI::App& app, RenderRequest& render) {
  app.add_option("--score", render.score, "Timed messages, as text or in SuperCollider's format")
      ->type_name("FILE");
  app.add_option("--journal", render.journal, "A performance to give again, in place of scene and score")
      ->type_name("FILE");
  app.add_option("--input", render.input, "A sound that stands in for the live input")->type_name("FILE");
  app.add_option("--seconds", render.seconds, "Length; with a journal, all of it")
      ->check(within({0.0001, 1e7}));
  app.add_option("--out", render.out, "Sound file: .wav, .aiff, .caf, .w64, .flac or .ogg")
      ->required()
      ->type_name("FILE");
  app.add_option("--stems", render.stems, "A folder for a sound file of each instrument")->type_name("DIR");
  app.add_option("--frames", render.frames,
                 "A folder for the pictures that instruments paint, as numbered PNGs")
      ->type_name("DIR");
  app.add_option("--frame-rate", render.frame_hz, "Pictures a second [30]")->check(within({0.01, 240}));
  CLI::Option* stream = app.add_option("--stream", render.stream_patterns, "Streams to log; may be repeated");
  CLI::Option* file = app.add_option("--stream-out", render.stream_out, "Where to log them, as JSON Lines");
  stream->type_name("PATTERN")->allow_extra_args(false)->needs(file);
  file->type_name("FILE")->needs(stream);
  app.add_option("--stream-rate", render.stream_hz, "Frames a second [30]")
      ->check(within({limits::kMinStreamRate, 2000}));
}

Scene scene_of(const CommandLine& line) {
  Scene scene = prepare_scene(line.scene, line.settings);
  for (const std::filesystem::path& file : line.mappings) {
    std::error_code error;
    const std::filesystem::path path =
        std::filesystem::exists(file, error) ? std::filesystem::absolute(file) : file;
    scene.later_lines.push_back({{"/mapping/load", {path.string()}}, "--mapping"});
  }
  return scene;
}

/// A journal may also be given as the scene or as the score. It holds its own scene.
void render_what_is_given(CommandLine& line) {
  RenderRequest& request = line.render;
  for (std::optional<std::filesystem::path>* file : {&line.scene, &request.score}) {
    if (*file && !request.journal && Journal::is_journal(**file))
      request.journal = std::exchange(*file, std::nullopt);
  }
  if (!request.journal) return run_render(scene_of(line), request);
  if (request.score || !line.mappings.empty())
    throw Refusal(Fault::kValue, "a journal is rendered as it is, with no score or mappings");
  run_render({.settings = line.scene ? scene_of(line).settings : line.settings}, request);
}

int run(int argc, char** argv) {
  CommandLine line;
  CLI::App app("Weft, a sound server whose instruments are simulations. With no subcommand it plays live.",
               "weftd");
  app.set_version_flag("--version", "weftd " WEFT_VERSION);
  app.require_subcommand(0, 1);
  add_common_options(app, line);
  add_live_options(app, line);
  CLI::App* render = app.add_subcommand("render", "Render a scene and a score to a file");
  add_common_options(*render, line);
  add_render_options(*render, line.render);
  CLI::App* check = app.add_subcommand("check", "Load a scene and its files, and report the first fault");
  add_common_options(*check, line);
  const CLI::App* devices = app.add_subcommand("devices", "List the sound devices");
  const CLI::App* reference = app.add_subcommand("reference", "Print every OSC address, as Markdown");
  std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  if (!words.empty()) refuse_mistyped_command(app, words[0]);
  if (std::error_code error;
      !words.empty() && words[0] == "help" && !std::filesystem::exists("help", error)) {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0) refuse_mistyped_option(app, words);
    return app.exit(error) == 0 ? 0 : 1;
  }
  if (line.verbose) spdlog::set_level(spdlog::level::debug);
  if (line.quiet) spdlog::set_level(spdlog::level::err);

  if (devices->parsed()) {
    print_devices();
  } else if (reference->parsed()) {
    fmt::print("{}", address_reference(OfflineServer(Scene{}).controller.commands()));
  } else if (render->parsed()) {
    render_what_is_given(line);
  } else if (check->parsed()) {
    run_check(scene_of(line));
  } else {
    while (run_live([&] { return scene_of(line); }, line.live)) line.live.fresh = false;
  }
  return 0;
}

}  // namespace
}  // namespace weft

int main(int argc, char** argv) {
  // A closed pipe or a file-size limit should be an error from a write, not the end of the server.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    if (argc == 2 && argv[1] == weft::kDriverArgument) weft::run_driver();
    spdlog::set_default_logger(spdlog::stderr_color_mt("weftd"));
    spdlog::set_pattern("%Y-%m-%d %H:%M:%S.%e %^%l%$: %v");
    weft::set_warning_fallback(
        [](const std::string& text) { spdlog::warn("{}", weft::printable(text, 4096)); });
    return weft::run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "weftd: %s\n", weft::printable(error.what(), 4096).c_str());
    return 1;
  }
}

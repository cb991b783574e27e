#include "app/render.h"

#include <spdlog/spdlog.h>

#include <csignal>

#include "app/device_options.h"
#include "app/input_file.h"
#include "app/render_events.h"
#include "app/stem_writer.h"
#include "base/progress_bar.h"
#include "base/text.h"
#include "device/sound_writer.h"

namespace weft {
namespace {

constexpr size_t kSamplesPerWrite = 65536;

volatile std::sig_atomic_t interrupted = 0;

/// Runs the first job on this thread, and the second on a helper if one is free. Rethrows what either throws.
void run_in_parallel(RenderThreadPool& thread_pool, const std::array<std::function<void()>, 2>& jobs) {
  const RenderThreadPool::Scope lead(thread_pool);
  std::array<std::exception_ptr, 2> failures;
  RenderThreadPool::parallel_for(RenderThreadPool::Level::kRender, 2, [&](int i) {
    try {
      jobs[i]();
    } catch (...) {
      failures[i] = std::current_exception();
    }
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace

void run_render(Scene scene, RenderRequest request) {
  const double started_seconds = Now::read().seconds;
  std::optional<Journal> journal;
  if (request.journal) {
    journal = Journal::load(*request.journal);
    scene.settings.fill_from({.rate = journal->sample_rate,
                              .layout = journal->layout,
                              .media = {std::filesystem::absolute(*request.journal).parent_path()}});
    if (request.seconds == 0) request.seconds = journal->seconds();
  } else if (request.seconds == 0) {
    throw Refusal(Fault::kValue, "say how long to render with --seconds");
  }
  osc::Score score;
  if (request.score) {
    score = load_score(*request.score);
    scene.settings.media.push_back(std::filesystem::absolute(*request.score).parent_path());
  }
  const int input_count = request.input ? scene.settings.inputs.value_or(1) : 0;
  OfflineServer server(scene, input_count);
  server.engine.thread_pool().keep_awake();
  const double rate = server.engine.sample_rate();
  const auto inputs = request.input ? load_input_file(*request.input, input_count, rate)
                                    : std::vector<std::shared_ptr<const Sound>>();
  std::vector<float> input_block(size_t{limits::kMaxBlockFrames} * input_count);
  const int channels = server.layout->channels();
  const int64_t end_frame = std::llround(request.seconds * rate);

  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int /*signal*/) { interrupted = 1; });
  StagedFile staged(request.out);
  std::unique_ptr<SoundWriter> writer;
  naming_file(request.out, [&] {
    writer = create_sound_file(staged.draft(), request.out.extension().string(),
                               {static_cast<int>(rate), channels});
  });
  std::optional<StreamLog> log;
  if (!request.stream_patterns.empty())
    log.emplace(request.stream_patterns, request.stream_hz, request.stream_out, rate);
  RenderEvents events(server, std::move(score), request.score.value_or("").string(), end_frame,
                      log ? &*log : nullptr);
  if (journal) events.replay(std::move(*journal));
  FrameWriter pictures(request.frames.value_or(""), request.frame_hz, rate);
  if (request.frames) events.write_frames(pictures);
  std::optional<StemWriter> stems;
  if (request.stems)
    server.engine.observe_mix(
        stems.emplace(*request.stems, *server.layout, static_cast<int>(rate), end_frame, request.out));

  int64_t frame = 0;
  const auto render_some = [&](std::vector<float>& samples) {
    for (samples.clear(); frame < end_frame && samples.size() < kSamplesPerWrite;) {
      const auto frames = static_cast<int>(
          std::min<int64_t>(scene.settings.block.value_or(kDefaultBlockFrames), end_frame - frame));
      const size_t filled = samples.size();
      samples.resize(filled + static_cast<size_t>(frames) * channels);
      for (int input = 0; input < input_count; ++input) {
        const std::span<const float> sound = inputs[input]->samples();
        for (int i = 0; i < frames; ++i)
          input_block[i * input_count + input] = frame + i < std::ssize(sound) ? sound[frame + i] : 0;
      }
      server.engine.render(&samples[filled], frames, {input_block.data(), input_count}, &events);
      frame += frames;
      if (interrupted != 0) throw Refusal(Fault::kValue, "interrupted; nothing was written");
    }
  };
  float peak = 0;
  const auto write_some = [&](const std::vector<float>& samples) {
    peak = std::max(peak, measure_energy(samples).peak);
    if (!samples.empty()) naming_file(request.out, [&] { writer->write(samples); });
  };
  std::vector<float> rendering;
  std::vector<float> rendered;
  for (ProgressBar progress; frame < end_frame || !rendered.empty(); rendering.swap(rendered)) {
    run_in_parallel(server.engine.thread_pool(),
                    {[&] { render_some(rendering); }, [&] { write_some(rendered); }});
    const double seconds = static_cast<double>(frame) / rate;
    progress.show(seconds / request.seconds, "{:.1f} of {:.1f} s", seconds, request.seconds);
  }
  naming_file(request.out, [&] { writer->close(); });
  if (request.frames) pictures.finish();
  if (log) log->commit();
  if (stems) stems->commit();
  staged.commit();

  if (events.unplayed() > 0) spdlog::warn("{} of the score's events lie beyond the end", events.unplayed());
  if (server.engine.stolen() > 0)
    spdlog::warn("{} grains were faded out early to make room", server.engine.stolen());
  if (const uint64_t limited = server.engine.limited_frames()) {
    spdlog::warn("the limiter turned {:.2f} s down", static_cast<double>(limited) / rate);
  }
  spdlog::info("wrote {}: {:g} s, {} channel{}, peak {:.1f} dBFS, {:.0f} times as fast as real time",
               request.out.string(), request.seconds, channels, channels == 1 ? "" : "s",
               db_of_amplitude(peak), request.seconds / (Now::read().seconds - started_seconds));
}

void run_check(const Scene& scene) {
  const OfflineServer server(scene, scene.settings.inputs.value_or(1));
  check_device_options(scene.settings, *server.layout);
  fmt::print("layout {}: {} channels\n{}", scene.settings.layout.value_or("stereo"),
             server.layout->channels(), server.layout->describe());
  for (const NodePtr& node : server.controller.tree().nodes()) {
    if (!node->is_instrument()) continue;
    fmt::print("/{}: {}", node->name, node->type->name);
    for (const auto& [index, file] : node->files)
      fmt::print(", {} {}", node->table[index].name, printable(file.name, 200));
    fmt::print("\n");
  }
  for (const auto& [name, active] : server.controller.mappings()) {
    const Mapping& mapping = active.definition();
    fmt::print("mapping {}: {} to {}\n", name, printable(mapping.source, 200),
               printable(mapping.target, 200));
  }
  for (const StreamTarget& target : scene.stream_targets) {
    fmt::print("stream {} to {} port {}, {:g} a second{}\n", printable(target.pattern, 200),
               printable(target.host, 200), target.port, target.hz,
               target.form == osc::StreamForm::kChunks ? "" : ", as " + osc::stream_form_name(target.form));
  }
  fmt::print("{}\n", server.scenes.warning_count() == 0 ? "The scene is good."
                                                        : "The scene plays, but has warnings.");
}

}  // namespace weft

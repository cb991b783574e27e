// A JACK client that listens, for tests. With PipeWire's libjack it listens on PipeWire.
//
// jack_tap record FILE FRAMES PORT...
//   Writes the ports as interleaved floats. For a playback port, it records all that is wired to it.
// jack_tap sink NAME COUNT
//   Is a client with that many input ports, 480 frames late, until it is killed.
// jack_tap onset PORT
//   Prints "onset UNIX_SECONDS" each time that sound follows silence: when that frame reaches a playback
//   port's speaker, by JACK's clock. It also prints "xrun" for each.

#include <jack/jack.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <thread>
#include <vector>

namespace {

using namespace std::chrono_literals;

jack_client_t* client = nullptr;
std::vector<jack_port_t*> inputs;
std::vector<float> recorded;
std::atomic<size_t> recorded_frames = 0;
std::atomic<bool> listening = false;
std::atomic<jack_time_t> onset_us = 0;
std::atomic<int> xruns = 0;

const float* samples_of(jack_port_t* port, jack_nframes_t frames) {
  return static_cast<const float*>(jack_port_get_buffer(port, frames));
}

int record(jack_nframes_t frames, void* /*data*/) {
  const size_t done = recorded_frames;
  const size_t count = listening ? std::min<size_t>(frames, recorded.size() / inputs.size() - done) : 0;
  for (size_t channel = 0; channel < inputs.size(); ++channel) {
    const float* samples = samples_of(inputs[channel], frames);
    for (size_t i = 0; i < count; ++i) recorded[(done + i) * inputs.size() + channel] = samples[i];
  }
  recorded_frames += count;
  return 0;
}

int find_onsets(jack_nframes_t frames, void* /*data*/) {
  static size_t silent_frames = 0;
  const float* samples = samples_of(inputs[0], frames);
  for (jack_nframes_t i = 0; i < frames; ++i) {
    if (samples[i] != 0 && silent_frames > 1000)
      onset_us = jack_frames_to_time(client, jack_last_frame_time(client) + i);
    silent_frames = samples[i] == 0 ? silent_frames + 1 : 0;
  }
  return 0;
}

void start(const char* name, size_t count, JackProcessCallback process) {
  client = jack_client_open(name, JackNoStartServer, nullptr);
  if (client == nullptr) std::exit(1);
  for (size_t i = 1; i <= count; ++i) {
    inputs.push_back(jack_port_register(client, ("in_" + std::to_string(i)).c_str(), JACK_DEFAULT_AUDIO_TYPE,
                                        JackPortIsInput, 0));
  }
  jack_set_process_callback(client, process, nullptr);
  jack_set_xrun_callback(
      client, [](void* /*data*/) { return ++xruns, 0; }, nullptr);
  if (jack_activate(client) != 0) std::exit(1);
}

/// Returns the port's latency in frames.
jack_nframes_t tap(const char* name, jack_port_t* input) {
  jack_port_t* port = jack_port_by_name(client, name);
  if (port == nullptr) {
    std::printf("there is no port %s\n", name);
    std::exit(1);
  }
  if ((jack_port_flags(port) & JackPortIsOutput) != 0) {
    jack_connect(client, name, jack_port_name(input));
    return 0;
  }
  const char** sources = jack_port_get_all_connections(client, port);
  for (size_t i = 0; sources != nullptr && sources[i] != nullptr; ++i)
    jack_connect(client, sources[i], jack_port_name(input));
  jack_latency_range_t latency{};
  jack_port_get_latency_range(port, JackPlaybackLatency, &latency);
  return latency.max;
}

int run_record(const char* file, size_t frames, const std::vector<const char*>& ports) {
  recorded.resize(frames * ports.size());
  start("tap", ports.size(), record);
  for (size_t i = 0; i < ports.size(); ++i) tap(ports[i], inputs[i]);
  listening = true;
  for (int waits = 0; recorded_frames < frames && waits < 3000; ++waits) std::this_thread::sleep_for(10ms);
  jack_client_close(client);
  FILE* out = std::fopen(file, "wb");
  const bool written =
      out != nullptr && std::fwrite(recorded.data(), sizeof(float), recorded.size(), out) > 0;
  return written && std::fclose(out) == 0 && recorded_frames == frames ? 0 : 1;
}

[[noreturn]] void report_for_ever(double latency_seconds) {
  std::puts("ready");
  for (int reported_xruns = 0;; std::this_thread::sleep_for(10ms)) {
    for (; reported_xruns < xruns; ++reported_xruns) std::puts("xrun");
    if (const jack_time_t onset = onset_us.exchange(0)) {
      const double now =
          std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
      const double age = static_cast<double>(static_cast<int64_t>(jack_get_time() - onset)) / 1e6;
      std::printf("onset %.6f\n", now - age + latency_seconds);
    }
    std::fflush(stdout);
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::string mode = argc > 2 ? argv[1] : "";
  if (mode == "record" && argc > 4) return run_record(argv[2], std::atol(argv[3]), {argv + 4, argv + argc});
  if (mode == "sink" && argc == 4) {
    start(argv[2], std::atol(argv[3]), [](jack_nframes_t /*frames*/, void* /*data*/) { return 0; });
    jack_latency_range_t latency{480, 480};
    for (jack_port_t* port : inputs) jack_port_set_latency_range(port, JackPlaybackLatency, &latency);
    report_for_ever(0);
  }
  if (mode != "onset") return 2;
  start("onsets", 1, find_onsets);
  report_for_ever(static_cast<double>(tap(argv[2], inputs[0])) / jack_get_sample_rate(client));
}

#include "device/driver.h"

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <thread>
#include <utility>

#include "base/assert.h"
#include "device/device.h"
#include "device/driver_memory.h"
#include "platform/memory.h"
#include "platform/process.h"
#include "platform/thread.h"

namespace weft {
namespace {

using namespace std::chrono_literals;

/// Fills each of the device's buffers by waking the server's audio thread and waiting for its output.
class ServerAudioSource : public AudioSource {
 public:
  explicit ServerAudioSource(DriverMemory& shared) : shared_(shared) {}

  void fill(InputChannel in, float* out, int frames, bool underran) override {
    WEFT_ASSERT(frames <= limits::kMaxBlockFrames);
    if (!std::exchange(priority_raised_, true)) platform::raise_thread_priority(pthread_self());
    const size_t samples = static_cast<size_t>(frames) * shared_.request.channels;
    std::fill_n(out, samples, 0);
    unreported_underrun_ = unreported_underrun_ || underran;
    const uint32_t requested = shared_.buffers_requested.load();
    const bool still_rendering = shared_.buffers_rendered.load() != requested;
    if (!shared_.audio_thread_running || still_rendering) return;

    for (int i = 0; i < frames; ++i)
      shared_.in[i] = in.samples != nullptr ? in.samples[static_cast<ptrdiff_t>(i) * in.stride] : 0;
    shared_.frames = frames;
    shared_.underran = unreported_underrun_;
    shared_.buffers_requested.store_and_wake(requested + 1);
    const bool rendered =
        shared_.buffers_rendered.wait_for_change(requested, platform::WaitableCounter::Clock::now() + 1s);
    if (rendered) std::copy_n(shared_.out.begin(), samples, out);
    unreported_underrun_ = !rendered;
  }

 private:
  DriverMemory& shared_;
  bool priority_raised_ = false;
  bool unreported_underrun_ = false;
};

DeviceRequest unpack_request(const DriverMemory::Request& packed) {
  const auto text = [](const DriverMemory::Text& given) {
    return given.get().empty() ? std::nullopt : std::optional(given.get());
  };
  const auto number = [](int given) { return given == 0 ? std::nullopt : std::optional(given); };
  return {.name = text(packed.name),
          .sample_rate = number(packed.sample_rate),
          .block_frames = packed.block_frames,
          .channels = packed.channels,
          .input = text(packed.input),
          .input_wanted = packed.input_wanted,
          .input_channel = number(packed.input_channel)};
}

void report_failure(DriverMemory& shared, const DeviceError& error) {
  using State = DriverMemory::State;
  shared.result.error.set(error.what());
  shared.result.sample_rate = error.device_rate_hz;
  if (error.temporary) {
    shared.state = State::kUnavailable;
  } else {
    shared.state = error.device_rate_hz != 0 ? State::kWrongRate : State::kUnsuitable;
  }
}

void report_success(DriverMemory& shared, const Device& device) {
  shared.result.name.set(device.name());
  shared.result.input_name.set(device.input_name());
  shared.result.sample_rate = device.sample_rate();
  shared.state = DriverMemory::State::kOpen;
}

}  // namespace

// This ends with _exit and runs no destructor, because closing a device that has gone may hang or abort.
void run_driver() {
  platform::exit_with_parent();
  platform::set_thread_name(kDriverName);
  const pid_t server = getppid();
  // A terminal signals the whole process group, but the server still needs the device for its fade-out.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_IGN);
  DriverMemory& shared = *static_cast<DriverMemory*>(DriverMemory::map(platform::kPassedDescriptor));
  ServerAudioSource source(shared);
  std::unique_ptr<Device> device;
  const bool start_at_once = shared.audio_thread_running;
  try {
    device = open_device(unpack_request(shared.request));
    if (start_at_once) device->start(source);
  } catch (const DeviceError& error) {
    report_failure(shared, error);
    close_sound_system();
    _exit(1);
  }
  platform::lock_memory();
  report_success(shared, *device);

  const auto still_needed = [&] { return !shared.stop_requested && getppid() == server; };
  if (!start_at_once) {  // the server is still loading its scene
    while (still_needed() && !shared.audio_thread_running) std::this_thread::sleep_for(2ms);
    if (still_needed()) device->start(source);
  }
  while (still_needed() && device->playing()) std::this_thread::sleep_for(50ms);
  if (!still_needed()) device->stop();
  _exit(0);
}

}  // namespace weft

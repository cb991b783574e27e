#include "device/portaudio/driver.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <thread>
#include <utility>

#include "base/assert.h"
#include "device/portaudio/driver_memory.h"
#include "device/portaudio/stream.h"
#include "device/real_time.h"
#include "platform/process.h"

namespace weft {
namespace {

using namespace std::chrono_literals;

/// Gets each of the device's buffers by waking the server's audio thread and waiting for its output.
class ServerSource : public PortAudioStream::Source {
 public:
  explicit ServerSource(DriverMemory& shared) : shared_(shared) {}

  const float* next_buffer(InputBuffer in, int frames, bool underran) override {
    WEFT_ASSERT(frames <= limits::kMaxBlockFrames);
    if (!thread_known_) {
      thread_ = platform::current_thread();
      thread_known_ = true;
    }
    unreported_underruns_ += underran ? 1 : 0;
    const uint32_t requested = shared_.buffers_requested.load();
    const bool still_rendering = shared_.buffers_rendered.load() != requested;
    if (still_rendering || shared_.stop_requested) return nullptr;

    for (int i = 0; i < frames; ++i) {
      for (int input = 0; input < in.channels; ++input) shared_.in[i * in.channels + input] = in.at(i, input);
    }
    shared_.frames = frames;
    shared_.underruns = std::exchange(unreported_underruns_, 0);
    shared_.buffers_requested.store_and_wake(requested + 1);
    if (shared_.buffers_rendered.wait_for_change(requested, platform::WaitableCounter::Clock::now() + 1s))
      return shared_.out.data();
    ++unreported_underruns_;
    return nullptr;
  }

  /// PortAudio's, once it has asked for a buffer.
  [[nodiscard]] std::optional<platform::ThreadId> thread() const {
    return thread_known_ ? std::optional(thread_) : std::nullopt;
  }

 private:
  DriverMemory& shared_;
  platform::ThreadId thread_{};
  std::atomic<bool> thread_known_ = false;
  int unreported_underruns_ = 0;
};

/// Where POSIX is all there is, a connection that the server accepts just as it starts us may be inherited.
void close_inherited_sockets() {
  constexpr int kDescriptorBound = 1024;
  for (int descriptor = platform::kPassedDescriptor + 1; descriptor < kDescriptorBound; ++descriptor) {
    struct stat status {};
    if (fstat(descriptor, &status) == 0 && S_ISSOCK(status.st_mode)) close(descriptor);
  }
}

}  // namespace

// This ends with _exit and runs no destructor, because closing a device that has gone may hang or abort.
void run_driver() {
  platform::exit_with_parent();
  platform::set_thread_name(kDriverName);
  close_inherited_sockets();
  const pid_t server = getppid();
  // A terminal signals the whole process group, but the server still needs the device for its fade-out.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_IGN);
  DriverMemory& shared = *static_cast<DriverMemory*>(DriverMemory::map(platform::kPassedDescriptor));
  ServerSource source(shared);
  std::optional<PortAudioStream> stream;
  const bool start_at_once = shared.start_requested;
  try {
    stream.emplace(shared.read_request());
    if (start_at_once) stream->start(source);
  } catch (const DeviceError& error) {
    shared.write_outcome(error);
    close_portaudio();
    _exit(1);
  }
  shared.write_outcome(stream->state());

  const auto still_needed = [&] { return !shared.stop_requested && getppid() == server; };
  if (!start_at_once) {  // the server is still loading its scene
    while (still_needed() && !shared.start_requested) std::this_thread::sleep_for(2ms);
    if (still_needed()) stream->start(source);
  }
  for (bool raised = false; still_needed() && stream->playing(); std::this_thread::sleep_for(50ms)) {
    const std::optional<platform::ThreadId> thread = source.thread();
    if (!thread || (raised && !real_time_was_revoked())) continue;
    request_real_time(*thread, {});  // if it is denied, the server finds the same and says so
    raised = true;
  }
  if (!still_needed()) stream->stop();
  _exit(0);
}

}  // namespace weft

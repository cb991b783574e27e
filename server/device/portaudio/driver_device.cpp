#include "device/portaudio/driver_device.h"

#include <spdlog/spdlog.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "base/stoppable_thread.h"
#include "device/portaudio/driver.h"
#include "device/portaudio/driver_memory.h"
#include "platform/memory.h"
#include "platform/process.h"

namespace weft {
namespace {

/// A child process, and the memory that it shares with us.
class DriverProcess {
 public:
  DriverProcess()
      : descriptor_(platform::create_shared_memory(sizeof(DriverMemory))),
        shared_(new (DriverMemory::map(descriptor_)) DriverMemory) {}
  DriverProcess(const DriverProcess&) = delete;
  DriverProcess& operator=(const DriverProcess&) = delete;
  /// Gives the driver up to a second to close the device, and then kills it.
  ~DriverProcess() {
    shared_->stop_requested = true;
    if (shared_->outcome_written) wait_while([&] { return alive(); }, std::chrono::seconds(1));
    if (alive()) kill(*process_, SIGKILL);
    // One that is stuck in the kernel is left unreaped.
    wait_while([&] { return alive(); }, std::chrono::milliseconds(200));
    std::destroy_at(shared_);
    munmap(shared_, sizeof(DriverMemory));
    close(descriptor_);
  }

  /// Returns once the driver has opened the device. Throws DeviceError.
  DeviceState launch(const DeviceRequest& request) {
    shared_->write_request(request);
    std::vector<int> counter_descriptors = shared_->buffers_requested.descriptors();
    for (const int descriptor : shared_->buffers_rendered.descriptors())
      counter_descriptors.push_back(descriptor);
    process_ = platform::spawn_self({
        .name = kDriverName,
        .argument = std::string(kDriverArgument),
        .passed_descriptor = descriptor_,
        .kept_descriptors = counter_descriptors,
        // ALSA and JACK print pages of complaints about devices that nobody asked for.
        .discard_output = !spdlog::should_log(spdlog::level::debug),
    });
    wait_while([&] { return alive() && !shared_->outcome_written; }, std::chrono::seconds(10));
    if (!shared_->outcome_written)
      throw DeviceError(DeviceError::Cause::kBusy, "the sound system hangs or crashes");
    DriverMemory::Outcome outcome = shared_->read_outcome();
    if (const auto* error = std::get_if<DeviceError>(&outcome)) throw DeviceError(*error);
    return std::get<DeviceState>(std::move(outcome));
  }

  bool alive() {
    if (process_ && waitpid(*process_, nullptr, WNOHANG) != 0) process_.reset();
    return process_.has_value();
  }
  [[nodiscard]] DriverMemory& shared() const { return *shared_; }

 private:
  template <typename Condition>
  static void wait_while(Condition condition, AudioLink::Clock::duration timeout) {
    const auto deadline = AudioLink::Clock::now() + timeout;
    while (condition() && AudioLink::Clock::now() < deadline)
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }

  int descriptor_;
  DriverMemory* shared_;
  std::optional<pid_t> process_;
};

class DriverDevice : public Device {
 public:
  DriverDevice(const DeviceRequest& request, AudioLink& link) : link_(link), inputs_(request.inputs) {
    driver_.shared().start_requested = link.attached();
    state_ = driver_.launch(request);
    audio_thread_.start([this](const std::atomic<bool>& stop) { serve_buffers(stop); });
  }
  DriverDevice(const DriverDevice&) = delete;
  DriverDevice& operator=(const DriverDevice&) = delete;
  ~DriverDevice() override { driver_.shared().stop_requested = true; }

  std::optional<DeviceState> poll(double /*now_seconds*/) override {
    // A device that is not paced, such as ALSA's `file`, would fill with silence if it started any sooner.
    if (link_.attached()) driver_.shared().start_requested = true;
    return driver_.alive() ? std::optional(state_) : std::nullopt;
  }

 private:
  void serve_buffers(const std::atomic<bool>& stop) {
    DriverMemory& shared = driver_.shared();
    while (!stop) {
      const auto deadline = AudioLink::Clock::now() + std::chrono::milliseconds(200);
      if (!shared.buffers_requested.wait_for_change(shared.buffers_rendered.load(), deadline)) continue;
      link_.count_xruns(shared.underruns);
      link_.render({{shared.in.data(), inputs_}, shared.out.data(), shared.frames});
      shared.buffers_rendered.store_and_wake(shared.buffers_requested.load());
    }
  }

  AudioLink& link_;
  int inputs_;
  DriverProcess driver_;
  DeviceState state_;
  StoppableThread audio_thread_;
};

}  // namespace

std::unique_ptr<Device> open_driver_device(const DeviceRequest& request, AudioLink& link) {
  return std::make_unique<DriverDevice>(request, link);
}

}  // namespace weft

#include "device/driver_process.h"

#include <spdlog/spdlog.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "base/assert.h"
#include "device/driver.h"
#include "platform/memory.h"
#include "platform/process.h"

namespace weft {
namespace {

DriverMemory::Request pack_request(const DeviceRequest& request) {
  DriverMemory::Request packed{.sample_rate = request.sample_rate.value_or(0),
                               .block_frames = request.block_frames,
                               .channels = request.channels,
                               .input_channel = request.input_channel.value_or(0),
                               .input_wanted = request.input_wanted};
  packed.name.set(request.name.value_or(""));
  packed.input.set(request.input.value_or(""));
  return packed;
}

}  // namespace

DriverProcess::DriverProcess()
    : memory_descriptor_(platform::create_shared_memory(sizeof(DriverMemory))),
      shared_(new (DriverMemory::map(memory_descriptor_)) DriverMemory) {}

DriverProcess::~DriverProcess() {
  shared_->stop_requested = true;
  for (int waits = 0; waits < 100 && shared_->state != DriverMemory::State::kOpening && alive(); ++waits)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  kill();
  std::destroy_at(shared_);
  munmap(shared_, sizeof(DriverMemory));
  close(memory_descriptor_);
}

void DriverProcess::launch(const DeviceRequest& request) {
  WEFT_ASSERT(request.block_frames <= limits::kMaxBlockFrames && request.channels <= limits::kMaxChannels);
  kill();
  shared_->request = pack_request(request);
  shared_->state = DriverMemory::State::kOpening;
  std::vector<int> counter_descriptors = shared_->buffers_requested.descriptors();
  for (const int descriptor : shared_->buffers_rendered.descriptors())
    counter_descriptors.push_back(descriptor);
  process_ = platform::spawn_self({
      .name = kDriverName,
      .argument = std::string(kDriverArgument),
      .passed_descriptor = memory_descriptor_,
      .kept_descriptors = counter_descriptors,
      // ALSA and JACK print pages of complaints about devices that nobody asked for.
      .discard_output = !spdlog::should_log(spdlog::level::debug),
  });
}

void DriverProcess::kill() {
  if (!process_) return;
  ::kill(*process_, SIGKILL);
  killed_.push_back(*process_);
  process_.reset();
}

bool DriverProcess::alive() {
  const auto reap = [](pid_t process) { return waitpid(process, nullptr, WNOHANG) != 0; };
  std::erase_if(killed_, reap);
  if (process_ && reap(*process_)) process_.reset();
  return process_.has_value();
}

}  // namespace weft

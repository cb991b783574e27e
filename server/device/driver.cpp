#include "device/driver.h"

#include <fcntl.h>
#include <spawn.h>
#include <spdlog/spdlog.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <thread>

#include "base/realtime.h"
#include "base/refusal.h"

namespace weft {
namespace {

using namespace std::chrono_literals;

Exchange* map_exchange(int descriptor) {
  void* memory = mmap(nullptr, sizeof(Exchange), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (memory == MAP_FAILED) throw Refusal(Fault::kLimit, "there is no memory to share with the sound driver");
  return static_cast<Exchange*>(memory);
}

/// Has the server fill each of the device's buffers.
class Relay : public AudioSource {
 public:
  explicit Relay(Exchange& exchange) : exchange_(exchange) {}

  void fill(InputChannel in, float* out, int frames, bool underran) override {
    if (!std::exchange(hastened_, true)) weft::raise_priority(pthread_self());
    const size_t samples = static_cast<size_t>(frames) * exchange_.channels;
    std::fill_n(out, samples, 0);
    const uint32_t last = exchange_.asked.get();
    underran_ = underran_ || underran;
    if (!exchange_.serving || exchange_.answered.get() != last) return;
    for (int i = 0; i < frames; ++i)
      exchange_.in[i] = in.samples != nullptr ? in.samples[static_cast<ptrdiff_t>(i) * in.stride] : 0;
    exchange_.frames = frames;
    exchange_.underran = underran_;
    exchange_.asked.set(last + 1);
    underran_ = !exchange_.answered.await_change(last, Futex::Clock::now() + 1s);
    if (!underran_) std::copy_n(exchange_.out.begin(), samples, out);
  }

 private:
  Exchange& exchange_;
  bool hastened_ = false;
  bool underran_ = false;
};

DeviceRequest request_in(const Exchange& exchange) {
  const auto text = [](const Exchange::Text& given) {
    return given.get().empty() ? std::nullopt : std::optional(given.get());
  };
  const auto number = [](int given) { return given == 0 ? std::nullopt : std::optional(given); };
  return {text(exchange.wanted_name),    number(exchange.wanted_rate),
          exchange.block_frames,         exchange.channels,
          text(exchange.wanted_input),   exchange.input_wanted,
          number(exchange.input_channel)};
}

}  // namespace

// It never unwinds, since closing a device that has gone may hang or abort.
void run_driver() {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  prctl(PR_SET_NAME, "weft-driver");
  const pid_t server = getppid();
  // A terminal signals the whole group, and the server needs the device for its fade.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_IGN);
  Exchange& exchange = *map_exchange(Exchange::kDescriptor);
  Relay relay(exchange);
  std::unique_ptr<Device> device;
  const bool started = exchange.serving;
  try {
    device = open_device(request_in(exchange));
    if (started) device->start(relay);
  } catch (const DeviceTrouble& trouble) {
    exchange.trouble.set(trouble.what());
    exchange.sample_rate = trouble.own_rate;
    const Exchange::State unfit =
        trouble.own_rate != 0 ? Exchange::State::kOtherRate : Exchange::State::kUnfit;
    exchange.state = trouble.may_pass ? Exchange::State::kAbsent : unfit;
    leave_sound_system();
    _exit(1);
  }
  lock_memory();
  exchange.name.set(device->name());
  exchange.input_name.set(device->input_name());
  exchange.sample_rate = device->sample_rate();
  exchange.state = Exchange::State::kPlaying;
  const auto wanted = [&] { return !exchange.stopping && getppid() == server; };
  if (!started) {  // the server is still loading its scene
    while (wanted() && !exchange.serving) std::this_thread::sleep_for(2ms);
    if (wanted()) device->start(relay);
  }
  while (wanted() && device->playing()) std::this_thread::sleep_for(50ms);
  if (!wanted()) device->stop();
  _exit(0);
}

Driver::Driver() : descriptor_(memfd_create("weft-exchange", MFD_CLOEXEC)) {
  if (descriptor_ < 0 || ftruncate(descriptor_, sizeof(Exchange)) != 0)
    throw Refusal(Fault::kLimit, "there is no memory to share with the sound driver");
  exchange_ = map_exchange(descriptor_);
}

Driver::~Driver() {
  exchange_->stopping = true;
  for (int waits = 0; waits < 100 && exchange_->state != Exchange::State::kOpening && alive(); ++waits)
    std::this_thread::sleep_for(10ms);
  kill();
  munmap(exchange_, sizeof(Exchange));
  close(descriptor_);
}

void Driver::launch(const DeviceRequest& request) {
  kill();
  Exchange& shared = *exchange_;
  shared.wanted_name.set(request.name.value_or(""));
  shared.wanted_input.set(request.input.value_or(""));
  shared.wanted_rate = request.sample_rate.value_or(0);
  shared.input_channel = request.input_channel.value_or(0);
  shared.input_wanted = request.input_wanted;
  shared.block_frames = request.block_frames;
  shared.channels = request.channels;
  shared.state = Exchange::State::kOpening;

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, descriptor_, Exchange::kDescriptor);
  posix_spawn_file_actions_addclosefrom_np(&actions, Exchange::kDescriptor + 1);
  // ALSA and JACK print pages of complaints about devices that nobody asked for.
  if (!spdlog::should_log(spdlog::level::debug))
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  std::string program = "weft-driver";
  std::string argument(kDriverArgument);
  const std::array<char*, 3> arguments = {program.data(), argument.data(), nullptr};
  if (posix_spawn(&process_, "/proc/self/exe", &actions, nullptr, arguments.data(), environ) != 0)
    process_ = 0;
  posix_spawn_file_actions_destroy(&actions);
}

void Driver::kill() {
  if (process_ == 0) return;
  ::kill(process_, SIGKILL);
  dying_.push_back(std::exchange(process_, 0));
}

bool Driver::alive() {
  const auto reaped = [](pid_t process) { return waitpid(process, nullptr, WNOHANG) != 0; };
  std::erase_if(dying_, reaped);
  if (process_ != 0 && reaped(process_)) process_ = 0;
  return process_ != 0;
}

}  // namespace weft

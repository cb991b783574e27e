#include "device/supervisor.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "control/common/now.h"
#include "device/real_time.h"
#include "platform/hotplug.h"

namespace weft {
namespace {

/// A device counts as lost when it asks for no buffer for this long, plus two buffers.
constexpr double kStallSeconds = 2;
constexpr double kFirstBufferSeconds = 10;
constexpr double kPollSeconds = 0.5;
/// How often a device whose name is known is tried again. PortAudio needs a new process each time.
constexpr double kServerRetrySeconds = 0.5;
constexpr double kDriverRetrySeconds = 1.5;
/// A machine that has never had a device may well have none. It is searched only this often, and whenever
/// the system signals a change.
constexpr double kSearchSeconds = 30;
/// The same, on a system that signals no changes.
constexpr double kBlindSearchSeconds = 5;

}  // namespace

void DeviceSupervisor::run() {
  platform::set_thread_name("weft-device");
  while (!stopping_) {
    if (const std::unique_ptr<Device> device = try_to_open()) supervise(*device);
    link_.forget_device_thread();
    wait_until_next_attempt();
  }
  const std::lock_guard lock(mutex_);
  finished_ = true;
  changed_.notify_all();
}

std::unique_ptr<Device> DeviceSupervisor::try_to_open() {
  hotplug_at_last_attempt_ = platform::last_sound_hotplug();
  if (fixed_rate_hz_ != 0) request_.sample_rate = fixed_rate_hz_;
  opening_warnings_.clear();
  std::optional<Failure> failure;
  try {
    return open_device(request_, {link_, *wiring_}, opening_warnings_);
  } catch (const DeviceError& error) {
    failure = {error.cause, error.what(), error.device_rate_hz};
  } catch (const std::exception& error) {
    failure = {DeviceError::Cause::kBusy, fmt::format("the sound device does not open: {}", error.what())};
  }
  const std::lock_guard lock(mutex_);
  report_.error = failure;
  report_.attempted = true;
  changed_.notify_all();
  return nullptr;
}

void DeviceSupervisor::supervise(Device& device) {
  std::string name;
  bool priorities_raised = false;
  for (auto started = AudioLink::Clock::now(); !stopping_; link_.wait_for_event(kPollSeconds)) {
    if (!link_.attached()) started = AudioLink::Clock::now();  // the server is still loading its scene
    const std::optional<DeviceState> state = device.poll(Now::read().seconds);
    if (!state || has_stalled(*state, started)) break;
    // The rate can change under an open device, which must then be opened again to tell its new one.
    if (fixed_rate_hz_ != 0 && state->sample_rate != fixed_rate_hz_) break;
    name = state->name;
    // From now on, keep to this API. If JACK dies, ALSA must not take the card that JACK needs.
    if (!request_.name) request_.name = name.substr(0, name.find(':'));
    publish(*state);
    if (!priorities_raised || real_time_was_revoked()) priorities_raised = raise_priorities();
  }
  const std::lock_guard lock(mutex_);
  report_.device.reset();
  if (!stopping_ && !name.empty()) {
    report_.notices.push_back(
        fmt::format("the device {} has gone; the instruments play on unheard until it is back", name));
  }
}

bool DeviceSupervisor::has_stalled(const DeviceState& state, AudioLink::Clock::time_point started) const {
  // While a buffer is being rendered, the delay is the server's and not the device's.
  const AudioLink::Clock::time_point last_request = link_.last_request_time();
  const bool begun = last_request > started;
  const double silent_seconds =
      std::chrono::duration<double>(AudioLink::Clock::now() - std::max(last_request, started)).count();
  return !link_.device_rendering() &&
         silent_seconds >
             (begun ? kStallSeconds + 2.0 * state.block_frames / state.sample_rate : kFirstBufferSeconds);
}

void DeviceSupervisor::publish(const DeviceState& state) {
  const std::lock_guard lock(mutex_);
  const std::optional<DeviceState> before = std::exchange(report_.device, state);
  if (report_.attempted && (!before || before->name != state.name))
    report_.notices.push_back(fmt::format("the device {} is playing", state.name));
  for (std::string& warning : std::exchange(opening_warnings_, {}))
    report_.notices.push_back(std::move(warning));
  for (const std::string& warning : state.warnings) {
    if (!before || std::ranges::count(before->warnings, warning) == 0) report_.notices.push_back(warning);
  }
  report_.error.reset();
  report_.attempted = true;
  changed_.notify_all();
}

bool DeviceSupervisor::raise_priorities() {
  const std::optional<platform::ThreadId> audio_thread = link_.device_thread();
  if (!audio_thread || !link_.attached()) return false;
  std::vector<platform::ThreadId> helpers;
  {
    const std::lock_guard lock(mutex_);
    helpers = helpers_;
  }
  const std::string advice = request_real_time(*audio_thread, helpers);
  if (!advice.empty() && !std::exchange(real_time_advice_given_, true)) spdlog::info("{}", advice);
  return true;
}

void DeviceSupervisor::wait_until_next_attempt() {
  const double since = Now::read().seconds;
  const auto is_due = [&] {
    const double waited = Now::read().seconds - since;
    if (request_.name)
      return waited >= (names_sound_server(*request_.name) ? kServerRetrySeconds : kDriverRetrySeconds);
    return waited >= (hotplug_at_last_attempt_ ? kSearchSeconds : kBlindSearchSeconds) ||
           (waited >= kDriverRetrySeconds && hotplug_at_last_attempt_ != platform::last_sound_hotplug());
  };
  while (!stopping_ && (fixed_rate_hz_ == 0 || !is_due()))
    link_.wait_for_event(request_.name ? kServerRetrySeconds : kDriverRetrySeconds);
}

void DeviceSupervisor::wait_for_first_attempt(double seconds) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::duration<double>(seconds), [&] { return report_.attempted; });
  report_.attempted = true;
}

DeviceSupervisor::Report DeviceSupervisor::take_report() {
  const std::lock_guard lock(mutex_);
  Report report = report_;
  report_.notices.clear();
  return report;
}

void DeviceSupervisor::fix_rate(int rate_hz) { fixed_rate_hz_ = rate_hz; }

void DeviceSupervisor::set_helpers(std::vector<platform::ThreadId> helpers) {
  const std::lock_guard lock(mutex_);
  helpers_ = std::move(helpers);
}

bool DeviceSupervisor::stop(double seconds) {
  stopping_ = true;
  link_.notify();
  std::unique_lock lock(mutex_);
  helpers_.clear();
  return changed_.wait_for(lock, std::chrono::duration<double>(seconds), [&] { return finished_; });
}

}  // namespace weft

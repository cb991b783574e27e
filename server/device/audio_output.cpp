#include "device/audio_output.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "base/text.h"

namespace weft {
namespace {

constexpr double kOpenTimeoutSeconds = 12;
constexpr double kCloseTimeoutSeconds = 1.5;

}  // namespace

AudioOutput::AudioOutput(const DeviceRequest& request, std::shared_ptr<UserWiring> wiring)
    : rate_is_users_(request.rate_is_users),
      supervisor_(std::make_shared<DeviceSupervisor>(request, std::move(wiring))),
      null_state_{"null", request.sample_rate.value_or(limits::kDefaultSampleRate), request.block_frames},
      state_(null_state_) {
  if (lower_case(request.name.value_or("")) == "null") {
    if (request.input && !request.input_refused())
      throw Refusal(Fault::kValue, "the null device cannot take the input '{}'", *request.input);
    return;
  }

  supervisor_thread_ = std::thread([supervisor = supervisor_] { supervisor->run(); });
  supervisor_->wait_for_first_attempt(kOpenTimeoutSeconds);
  DeviceSupervisor::Report report = supervisor_->take_report();
  if (request.name && report.error && report.error->cause == DeviceError::Cause::kUnsuitable) {
    stop();
    throw Refusal(Fault::kValue, "{}", report.error->text);
  }
  if (!report.device && !report.error) report.error = {DeviceError::Cause::kBusy, "the sound system hangs"};
  if (report.device) null_state_.sample_rate = report.device->sample_rate;
  supervisor_->fix_rate(sample_rate());
  const bool input_may_come = !request.input_refused() && (request.input_wanted || request.name);
  if (report.device ? report.device->has_input : input_may_come) inputs_ = request.inputs;
  for (const std::string& notice : take(std::move(report))) spdlog::warn("{}", printable(notice, 1000));
}

AudioOutput::~AudioOutput() { stop(); }

void AudioOutput::start(AudioSource& source, std::vector<platform::ThreadId> helpers) {
  AudioLink& link = supervisor_->link();
  xruns_before_start_ = link.xruns();
  supervisor_->set_helpers(std::move(helpers));
  link.attach(source);
  fallback_.emplace(link, sample_rate(), null_state_.block_frames, state_.name != null_state_.name);
}

void AudioOutput::stop() {
  fallback_.reset();
  supervisor_->link().detach();
  if (!supervisor_thread_.joinable()) return;
  supervisor_->stop(kCloseTimeoutSeconds) ? supervisor_thread_.join() : supervisor_thread_.detach();
}

std::vector<std::string> AudioOutput::poll() {
  return supervisor_thread_.joinable() ? take(supervisor_->take_report()) : std::vector<std::string>();
}

std::vector<std::string> AudioOutput::take(DeviceSupervisor::Report report) {
  state_ = std::move(report.device).value_or(null_state_);
  const std::string error = report.error ? report.error->text : "";
  if (std::exchange(last_error_, error) == error || error.empty()) return std::move(report.notices);
  needs_restart_ = report.error->device_rate_hz != 0 && !rate_is_users_;
  report.notices.push_back(
      needs_restart_ ? fmt::format("the device runs at {} Hz, so the server starts again at that rate",
                                   report.error->device_rate_hz)
                     : error + "; running on the null device, where nothing is heard, and waiting for it");
  return std::move(report.notices);
}

}  // namespace weft

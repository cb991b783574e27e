#include <pa_jack.h>
#include <portaudio.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "device/device.h"
#include "device/quiet_stderr.h"

namespace weft {
namespace {

/// PortAudio, initialised.
class SoundSystem {
 public:
  SoundSystem() {
    const QuietStderr quiet;
    PaJack_SetClientName("weft");
    const PaError error = Pa_Initialize();
    if (error != paNoError)
      throw Refusal(Fault::kValue, "the sound system does not start: {}", Pa_GetErrorText(error));
  }
  SoundSystem(const SoundSystem&) = delete;
  SoundSystem& operator=(const SoundSystem&) = delete;
  ~SoundSystem() {
    if (!abandoned_) Pa_Terminate();
  }

  /// Once a JACK server has died, any further call hangs or aborts.
  void abandon() { abandoned_ = true; }

 private:
  bool abandoned_ = false;
};

std::vector<DeviceInfo> find_outputs() {
  std::vector<DeviceInfo> outputs;
  for (int index = 0; index < Pa_GetDeviceCount(); ++index) {
    const PaDeviceInfo& device = *Pa_GetDeviceInfo(index);
    const PaHostApiInfo& api = *Pa_GetHostApiInfo(device.hostApi);
    if (device.maxOutputChannels == 0) continue;
    outputs.push_back({api.type == paJACK ? "JACK" : api.name, device.name, device.maxOutputChannels,
                       static_cast<int>(std::lround(device.defaultSampleRate)), index,
                       index == api.defaultOutputDevice});
  }
  // Someone who runs JACK means it to be used, and it holds the card anyway.
  const auto rank = [](const DeviceInfo& device) {
    return std::pair(!device.preferred, device.api != "JACK");
  };
  std::stable_sort(outputs.begin(), outputs.end(),
                   [&](const DeviceInfo& a, const DeviceInfo& b) { return rank(a) < rank(b); });
  return outputs;
}

/// By its name, with or without its API; by an API alone; or by a part of its name that no other has.
const DeviceInfo& named_output(const std::vector<DeviceInfo>& outputs, const std::string& name) {
  const std::string wanted = lower_case(name);
  std::vector<const DeviceInfo*> partial;
  std::vector<std::string> names;
  for (const DeviceInfo& device : outputs) {
    const std::string full = lower_case(device.full_name());
    if (wanted == full || wanted == lower_case(device.name) || wanted == lower_case(device.api))
      return device;
    if (!wanted.empty() && full.find(wanted) != std::string::npos) partial.push_back(&device);
    names.push_back(device.full_name());
  }
  if (partial.size() == 1) return *partial[0];
  names.emplace_back("null");
  throw Refusal(Fault::kValue, "{} '{}'; the devices are: {}",
                partial.empty() ? "there is no sound device" : "several devices match", name,
                join(names, ", "));
}

class PortAudioDevice : public Device {
 public:
  PortAudioDevice(std::shared_ptr<SoundSystem> system, DeviceInfo info, const DeviceRequest& request)
      : system_(std::move(system)), info_(std::move(info)) {
    if (request.channels > info_.channels) {
      throw Refusal(Fault::kValue, "{} has {} outputs, and the layout needs {}", info_.full_name(),
                    info_.channels, request.channels);
    }
    const QuietStderr quiet;
    PaStreamParameters output{info_.index, request.channels, paFloat32, 0, nullptr};
    const bool takes_usual_rate =
        Pa_IsFormatSupported(nullptr, &output, DeviceRequest::kUsualRate) == paFormatIsSupported;
    rate_ = request.sample_rate.value_or(takes_usual_rate ? DeviceRequest::kUsualRate : info_.sample_rate);
    if (rate_ < limits::kMinSampleRate || rate_ > limits::kMaxSampleRate) {
      throw Refusal(Fault::kLimit, "{} runs at {} Hz, outside {} to {}", info_.full_name(), rate_,
                    limits::kMinSampleRate, limits::kMaxSampleRate);
    }
    output.suggestedLatency =
        std::max(Pa_GetDeviceInfo(info_.index)->defaultLowOutputLatency, 3.0 * request.block_frames / rate_);
    const PaError error = Pa_OpenStream(&stream_, nullptr, &output, rate_,
                                        static_cast<unsigned>(request.block_frames), paNoFlag, play, this);
    if (error == paInvalidSampleRate) {
      throw Refusal(Fault::kValue, "{} cannot run at {} Hz; its own rate is {} Hz", info_.full_name(), rate_,
                    info_.sample_rate);
    }
    check(error);
  }

  ~PortAudioDevice() override {
    if (source_ != nullptr && Pa_IsStreamActive(stream_) != 1) {
      system_->abandon();
      return;
    }
    if (source_ != nullptr) Pa_StopStream(stream_);
    Pa_CloseStream(stream_);
    // PortAudio joins any JACK server that it finds, and that one may have died while we played elsewhere.
    if (source_ != nullptr && info_.api != "JACK" && Pa_HostApiTypeIdToHostApiIndex(paJACK) >= 0)
      system_->abandon();
  }

  [[nodiscard]] std::string name() const override { return info_.full_name(); }
  [[nodiscard]] int sample_rate() const override { return rate_; }

  void start(AudioSource& source) override {
    source_ = &source;
    check(Pa_StartStream(stream_));
  }

 private:
  void check(PaError error) const {
    if (error != paNoError)
      throw Refusal(Fault::kValue, "cannot play on {}: {}", info_.full_name(), Pa_GetErrorText(error));
  }

  static int play(const void* /*in*/, void* out, unsigned long frames,
                  const PaStreamCallbackTimeInfo* /*time*/, PaStreamCallbackFlags flags, void* self) {
    AudioSource& source = *static_cast<PortAudioDevice*>(self)->source_;
    source.fill(static_cast<float*>(out), static_cast<int>(frames), (flags & paOutputUnderflow) != 0);
    return paContinue;
  }

  std::shared_ptr<SoundSystem> system_;
  DeviceInfo info_;
  int rate_ = 0;
  PaStream* stream_ = nullptr;
  std::atomic<AudioSource*> source_ = nullptr;
};

}  // namespace

std::vector<DeviceInfo> list_devices() {
  const SoundSystem system;
  return find_outputs();
}

std::unique_ptr<Device> open_device(const DeviceRequest& request) {
  if (request.name && lower_case(*request.name) == "null") return open_null_device(request);
  try {
    const auto system = std::make_shared<SoundSystem>();
    const std::vector<DeviceInfo> outputs = find_outputs();
    if (request.name)
      return std::make_unique<PortAudioDevice>(system, named_output(outputs, *request.name), request);
    for (const DeviceInfo& output : outputs) {
      try {
        if (output.preferred) return std::make_unique<PortAudioDevice>(system, output, request);
      } catch (const Refusal& refusal) {
        spdlog::warn("{}", refusal.what());
      }
    }
  } catch (const Refusal& refusal) {
    if (request.name) throw;
    spdlog::warn("{}", refusal.what());
  }
  spdlog::warn("no sound device can be used, so nothing will be heard: running on the null device");
  return open_null_device(request);
}

}  // namespace weft

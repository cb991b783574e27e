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

DeviceTrouble passing(DeviceTrouble trouble) {
  trouble.may_pass = true;
  return trouble;
}

void start_sound_system() {
  PaJack_SetClientName("weft");
  if (const PaError error = Pa_Initialize(); error != paNoError)
    throw passing({Fault::kValue, "the sound system does not start: {}", Pa_GetErrorText(error)});
}

std::vector<DeviceInfo> find_devices() {
  std::vector<DeviceInfo> devices;
  for (int index = 0; index < Pa_GetDeviceCount(); ++index) {
    const PaDeviceInfo& device = *Pa_GetDeviceInfo(index);
    const PaHostApiInfo& api = *Pa_GetHostApiInfo(device.hostApi);

    devices.push_back({api.type == paJACK ? "JACK" : api.name, device.name, device.maxOutputChannels,
                       device.maxInputChannels, static_cast<int>(std::lround(device.defaultSampleRate)),
                       index, index == api.defaultOutputDevice});
  }
  // Someone who runs JACK means it to be used, and it holds the card anyway.
  const auto rank = [](const DeviceInfo& device) {
    return std::pair(!device.preferred, device.api != "JACK");
  };
  std::stable_sort(devices.begin(), devices.end(),
                   [&](const DeviceInfo& a, const DeviceInfo& b) { return rank(a) < rank(b); });
  return devices;
}

/// By its name, with or without its API; by an API alone; or by a part of its name that no other has.
const DeviceInfo& named_device(const std::vector<DeviceInfo>& devices, const std::string& name) {
  const std::string wanted = lower_case(name);
  std::vector<const DeviceInfo*> partial;
  std::vector<std::string> names;
  for (const DeviceInfo& device : devices) {
    const std::string full = lower_case(device.full_name());
    if (wanted == full || wanted == lower_case(device.name) || wanted == lower_case(device.api))
      return device;
    if (!wanted.empty() && full.find(wanted) != std::string::npos) partial.push_back(&device);
    names.push_back(device.full_name());
  }
  if (partial.size() == 1) return *partial[0];
  names.emplace_back("null");
  if (!partial.empty())
    throw DeviceTrouble(Fault::kValue, "several devices match '{}'; the devices are: {}", name,
                        join(names, ", "));
  throw passing(
      {Fault::kValue, "there is no sound device '{}' (the devices are: {})", name, join(names, ", ")});
}

std::vector<DeviceInfo> devices_with(int DeviceInfo::*channels) {
  std::vector<DeviceInfo> devices = find_devices();
  std::erase_if(devices, [&](const DeviceInfo& device) { return device.*channels == 0; });
  return devices;
}

std::optional<DeviceInfo> choose_input(const DeviceInfo& output, const DeviceRequest& request) {
  if (!request.input) {
    // A JACK port costs nothing. A sound card's microphone is opened only when somebody wants it.
    const bool wanted = request.input_wanted || request.input_channel || output.api == "JACK";
    return wanted && (output.inputs > 0 || request.input_channel) ? std::optional(output) : std::nullopt;
  }
  if (lower_case(*request.input) == "none") return std::nullopt;
  std::vector<DeviceInfo> inputs = devices_with(&DeviceInfo::inputs);
  std::erase_if(
      inputs, [&](const DeviceInfo& device) { return device.api != output.api; });  // one stream has one API
  return named_device(inputs, *request.input);
}

class PortAudioDevice : public Device {
 public:
  PortAudioDevice(DeviceInfo info, const DeviceRequest& request)
      : info_(std::move(info)),
        input_(choose_input(info_, request)),
        input_channel_(request.input_channel.value_or(1)) {
    if (input_ && input_channel_ > input_->inputs) {
      throw DeviceTrouble(Fault::kValue, "{} has {} inputs, so no channel {}", input_->full_name(),
                          input_->inputs, input_channel_);
    }
    if (request.channels > info_.outputs) {
      throw DeviceTrouble(Fault::kValue, "{} has {} outputs, and the layout needs {}", info_.full_name(),
                          info_.outputs, request.channels);
    }
    PaStreamParameters output{info_.index, request.channels, paFloat32, 0, nullptr};
    const bool takes_usual_rate =
        Pa_IsFormatSupported(nullptr, &output, limits::kDefaultSampleRate) == paFormatIsSupported;
    rate_ = request.sample_rate.value_or(takes_usual_rate ? limits::kDefaultSampleRate : info_.sample_rate);
    if (rate_ < limits::kMinSampleRate || rate_ > limits::kMaxSampleRate) {
      throw DeviceTrouble(Fault::kLimit, "{} runs at {} Hz, outside {} to {}", info_.full_name(), rate_,
                          limits::kMinSampleRate, limits::kMaxSampleRate);
    }
    output.suggestedLatency =
        std::max(Pa_GetDeviceInfo(info_.index)->defaultLowOutputLatency, 3.0 * request.block_frames / rate_);
    const auto open = [&] {
      const PaStreamParameters input{input_ ? input_->index : 0, input_channel_, paFloat32,
                                     output.suggestedLatency, nullptr};
      return Pa_OpenStream(&stream_, input_ ? &input : nullptr, &output, rate_,
                           static_cast<unsigned>(request.block_frames), paNoFlag, play, this);
    };
    PaError error = open();
    if (error != paNoError && input_ && !request.input && !request.input_channel) {  // the sound matters more
      input_.reset();
      error = open();
    }
    if (error == paInvalidSampleRate) {
      DeviceTrouble trouble(Fault::kValue, "{} cannot run at {} Hz; its own rate is {} Hz", info_.full_name(),
                            rate_, info_.sample_rate);
      if (info_.sample_rate != rate_) trouble.own_rate = info_.sample_rate;
      throw DeviceTrouble(trouble);
    }
    check(error);
  }

  [[nodiscard]] bool playing() const override { return Pa_IsStreamActive(stream_) == 1; }
  void stop() override {
    Pa_StopStream(stream_);
    Pa_CloseStream(stream_);
    leave_sound_system();
  }

  [[nodiscard]] std::string name() const override { return info_.full_name(); }
  [[nodiscard]] int sample_rate() const override { return rate_; }

  [[nodiscard]] std::string input_name() const override {
    return input_ ? fmt::format("{}, channel {}", input_->full_name(), input_channel_) : "";
  }

  void start(AudioSource& source) override {
    source_ = &source;
    check(Pa_StartStream(stream_));
  }

 private:
  void check(PaError error) const {
    if (error != paNoError)
      throw passing({Fault::kValue, "cannot play on {}: {}", info_.full_name(), Pa_GetErrorText(error)});
  }

  static int play(const void* in, void* out, unsigned long frames, const PaStreamCallbackTimeInfo* /*time*/,
                  PaStreamCallbackFlags flags, void* self) {
    const auto& device = *static_cast<PortAudioDevice*>(self);
    AudioSource& source = *device.source_;
    // Channels up to the wanted one are open, so it is the last.
    const int channels = device.input_channel_;
    source.fill({in != nullptr ? static_cast<const float*>(in) + channels - 1 : nullptr, channels},
                static_cast<float*>(out), static_cast<int>(frames), (flags & paOutputUnderflow) != 0);
    return paContinue;
  }

  DeviceInfo info_;
  std::optional<DeviceInfo> input_;
  int input_channel_;
  int rate_ = 0;
  PaStream* stream_ = nullptr;
  std::atomic<AudioSource*> source_ = nullptr;
};

}  // namespace

std::vector<DeviceInfo> list_devices() {
  const QuietStderr quiet;
  start_sound_system();
  std::vector<DeviceInfo> devices = find_devices();
  leave_sound_system();
  return devices;
}

void leave_sound_system() { Pa_Terminate(); }

std::unique_ptr<Device> open_device(const DeviceRequest& request) {
  start_sound_system();
  const std::vector<DeviceInfo> outputs = devices_with(&DeviceInfo::outputs);
  if (request.name) return std::make_unique<PortAudioDevice>(named_device(outputs, *request.name), request);
  std::optional<DeviceTrouble> first;
  for (const DeviceInfo& output : outputs) {
    try {
      if (output.preferred) return std::make_unique<PortAudioDevice>(output, request);
    } catch (const DeviceTrouble& trouble) {
      if (!first) first = trouble;
    }
  }
  throw first.value_or(passing({Fault::kValue, "there is no sound device"}));
}

}  // namespace weft

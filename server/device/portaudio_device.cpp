#include <portaudio.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <atomic>
#include <cmath>

// PortAudio installs this header only if it was built with JACK.
#if __has_include(<pa_jack.h>)
#include <pa_jack.h>
#endif

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "device/device.h"
#include "device/quiet_stderr.h"

namespace weft {
namespace {

DeviceError temporary_error(DeviceError error) {
  error.temporary = true;
  return error;
}

void open_sound_system() {
#if __has_include(<pa_jack.h>)
  PaJack_SetClientName("weft");
#endif
  if (const PaError error = Pa_Initialize(); error != paNoError)
    throw temporary_error({Fault::kValue, "the sound system does not start: {}", Pa_GetErrorText(error)});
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
  // Default devices come first, and JACK first among them: if it is running, it holds the sound card anyway.
  const auto rank = [](const DeviceInfo& device) {
    return std::pair(!device.preferred, device.api != "JACK");
  };
  std::stable_sort(devices.begin(), devices.end(),
                   [&](const DeviceInfo& a, const DeviceInfo& b) { return rank(a) < rank(b); });
  return devices;
}

/// `name` may be "API:NAME", a name alone, an API alone, or any part of a name that only one device has.
const DeviceInfo& find_named_device(const std::vector<DeviceInfo>& devices, const std::string& name) {
  const std::string wanted = lower_case(name);
  std::vector<const DeviceInfo*> partial_matches;
  std::vector<std::string> names;
  for (const DeviceInfo& device : devices) {
    const std::string full = lower_case(device.full_name());
    if (wanted == full || wanted == lower_case(device.name) || wanted == lower_case(device.api))
      return device;
    if (!wanted.empty() && full.find(wanted) != std::string::npos) partial_matches.push_back(&device);
    names.push_back(device.full_name());
  }
  if (partial_matches.size() == 1) return *partial_matches[0];
  names.emplace_back("null");
  if (!partial_matches.empty())
    throw DeviceError(Fault::kValue, "several devices match '{}'; the devices are: {}", name,
                      join(names, ", "));
  throw temporary_error(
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
  std::erase_if(inputs, [&](const DeviceInfo& device) {
    return device.api != output.api;
  });  // a stream cannot mix APIs
  return find_named_device(inputs, *request.input);
}

class PortAudioDevice : public Device {
 public:
  PortAudioDevice(DeviceInfo info, const DeviceRequest& request)
      : info_(std::move(info)),
        input_(choose_input(info_, request)),
        input_channel_(request.input_channel.value_or(1)) {
    if (input_ && input_channel_ > input_->inputs) {
      throw DeviceError(Fault::kValue, "{} has {} inputs, so no channel {}", input_->full_name(),
                        input_->inputs, input_channel_);
    }
    if (request.channels > info_.outputs) {
      throw DeviceError(Fault::kValue, "{} has {} outputs, and the layout needs {}", info_.full_name(),
                        info_.outputs, request.channels);
    }
    PaStreamParameters output{info_.index, request.channels, paFloat32, 0, nullptr};
    const bool supports_default_rate =
        Pa_IsFormatSupported(nullptr, &output, limits::kDefaultSampleRate) == paFormatIsSupported;
    rate_hz_ =
        request.sample_rate.value_or(supports_default_rate ? limits::kDefaultSampleRate : info_.sample_rate);
    if (rate_hz_ < limits::kMinSampleRate || rate_hz_ > limits::kMaxSampleRate) {
      throw DeviceError(Fault::kLimit, "{} runs at {} Hz, outside {} to {}", info_.full_name(), rate_hz_,
                        limits::kMinSampleRate, limits::kMaxSampleRate);
    }
    output.suggestedLatency = std::max(Pa_GetDeviceInfo(info_.index)->defaultLowOutputLatency,
                                       3.0 * request.block_frames / rate_hz_);
    const PaStreamParameters input{input_ ? input_->index : 0, input_channel_, paFloat32,
                                   output.suggestedLatency, nullptr};
    const auto open = [&] {
      return Pa_OpenStream(&stream_, input_ ? &input : nullptr, &output, rate_hz_,
                           static_cast<unsigned>(request.block_frames), paNoFlag, on_buffer, this);
    };
    PaError error = open();
    if (error != paNoError && input_ && !request.input &&
        !request.input_channel) {  // play without the optional input
      input_.reset();
      error = open();
    }
    if (error == paInvalidSampleRate) {
      DeviceError wrong_rate(Fault::kValue, "{} cannot run at {} Hz; its own rate is {} Hz",
                             info_.full_name(), rate_hz_, info_.sample_rate);
      if (info_.sample_rate != rate_hz_) wrong_rate.device_rate_hz = info_.sample_rate;
      throw DeviceError(wrong_rate);
    }
    check(error);
  }

  [[nodiscard]] bool playing() const override { return Pa_IsStreamActive(stream_) == 1; }
  void stop() override {
    Pa_StopStream(stream_);
    Pa_CloseStream(stream_);
    close_sound_system();
  }

  [[nodiscard]] std::string name() const override { return info_.full_name(); }
  [[nodiscard]] int sample_rate() const override { return rate_hz_; }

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
      throw temporary_error(
          {Fault::kValue, "cannot play on {}: {}", info_.full_name(), Pa_GetErrorText(error)});
  }

  static int on_buffer(const void* in, void* out, unsigned long frames,
                       const PaStreamCallbackTimeInfo* /*time*/, PaStreamCallbackFlags flags, void* self) {
    const auto& device = *static_cast<PortAudioDevice*>(self);
    AudioSource& source = *device.source_;
    // PortAudio opens the input channels from the first up to the wanted one, so that is the last of each
    // frame.
    const int channels = device.input_channel_;
    source.fill({in != nullptr ? static_cast<const float*>(in) + channels - 1 : nullptr, channels},
                static_cast<float*>(out), static_cast<int>(frames), (flags & paOutputUnderflow) != 0);
    return paContinue;
  }

  DeviceInfo info_;
  std::optional<DeviceInfo> input_;
  int input_channel_;
  int rate_hz_ = 0;
  PaStream* stream_ = nullptr;
  std::atomic<AudioSource*> source_ = nullptr;
};

}  // namespace

std::vector<DeviceInfo> list_devices() {
  const QuietStderr quiet;
  open_sound_system();
  std::vector<DeviceInfo> devices = find_devices();
  close_sound_system();
  return devices;
}

void close_sound_system() { Pa_Terminate(); }

std::unique_ptr<Device> open_device(const DeviceRequest& request) {
  open_sound_system();
  const std::vector<DeviceInfo> outputs = devices_with(&DeviceInfo::outputs);
  if (request.name)
    return std::make_unique<PortAudioDevice>(find_named_device(outputs, *request.name), request);
  std::optional<DeviceError> first_error;
  for (const DeviceInfo& output : outputs) {
    try {
      if (output.preferred) return std::make_unique<PortAudioDevice>(output, request);
    } catch (const DeviceError& error) {
      if (!first_error) first_error = error;
    }
  }
  throw first_error.value_or(temporary_error({Fault::kValue, "there is no sound device"}));
}

}  // namespace weft

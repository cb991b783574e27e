#include "device/portaudio/stream.h"

#include <portaudio.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "device/portaudio/alsa_probe.h"
#include "device/portaudio/quiet_stderr.h"

namespace weft {

/// A device, with PortAudio's index of it.
struct PortAudioStream::Choice : DeviceInfo {
  int index = 0;

  /// Starts PortAudio. The defaults come first.
  static std::vector<Choice> all();
  /// `name` may be "API:NAME", a name alone, or an API alone. Null if there is none.
  static const Choice* named(const std::vector<Choice>& devices, const std::string& name);
  static Choice for_output(const std::vector<Choice>& devices, const DeviceRequest& request);
  static std::optional<Choice> for_input(std::vector<Choice> devices, const Choice& output,
                                         const DeviceRequest& request);

  [[nodiscard]] PaStreamParameters parameters(int channels, double latency_seconds = 0) const {
    return {index, channels, paFloat32, latency_seconds, nullptr};
  }
  /// With `channels` 0, any number will do.
  [[nodiscard]] bool plays(int channels, int rate_hz) const { return supports(false, channels, rate_hz); }
  [[nodiscard]] bool records(int rate_hz) const { return supports(true, 0, rate_hz); }
  [[nodiscard]] bool supports(bool capture, int channels, int rate_hz) const {
    if (const auto known = api == "ALSA" ? alsa_supports(name, capture, channels, rate_hz) : std::nullopt)
      return *known;
    const PaStreamParameters wanted = parameters(std::max(channels, 1));
    return Pa_IsFormatSupported(capture ? &wanted : nullptr, capture ? nullptr : &wanted, rate_hz) ==
           paFormatIsSupported;
  }
};

namespace {

using Choice = PortAudioStream::Choice;

[[noreturn]] void throw_if_busy_else(const std::optional<std::string>& name, const DeviceError& otherwise) {
  const bool any = !name || names_api(*name, "ALSA");
  for (const std::string& busy : busy_alsa_devices()) {
    if (any || lower_case("ALSA:" + busy).find(lower_case(*name)) != std::string::npos)
      throw DeviceError(DeviceError::Cause::kBusy, "ALSA:{} is busy: another program holds it", busy);
  }
  throw DeviceError(otherwise);
}

std::vector<std::string> full_names_of(const std::vector<Choice>& devices) {
  std::vector<std::string> names(devices.size());
  std::ranges::transform(devices, names.begin(), &DeviceInfo::full_name);
  return names;
}

}  // namespace

std::vector<Choice> Choice::all() {
  if (const PaError error = Pa_Initialize(); error != paNoError)
    throw DeviceError(DeviceError::Cause::kBusy, "the sound system does not start: {}",
                      Pa_GetErrorText(error));
  std::vector<Choice> devices;
  for (int index = 0; index < Pa_GetDeviceCount(); ++index) {
    const PaDeviceInfo& device = *Pa_GetDeviceInfo(index);
    const PaHostApiInfo& api = *Pa_GetHostApiInfo(device.hostApi);
    if (api.type == paJACK) continue;  // it has a back end of its own
    devices.push_back({{.api = api.name,
                        .name = device.name,
                        .outputs = device.maxOutputChannels,
                        .inputs = device.maxInputChannels,
                        .sample_rate = static_cast<int>(std::lround(device.defaultSampleRate)),
                        .preferred = index == api.defaultOutputDevice},
                       index});
  }
  std::stable_partition(devices.begin(), devices.end(),
                        [](const Choice& device) { return device.preferred; });
  return devices;
}

const Choice* Choice::named(const std::vector<Choice>& devices, const std::string& name) {
  const auto found = std::ranges::find_if(devices, [&](const Choice& device) {
    return names_device(name, device.api, device.name) || names_api(name, device.api);
  });
  return found != devices.end() ? &*found : nullptr;
}

Choice Choice::for_output(const std::vector<Choice>& devices, const DeviceRequest& request) {
  std::vector<Choice> outputs = devices;
  std::erase_if(outputs, [](const Choice& device) { return device.outputs == 0; });
  if (const Choice* found = request.name ? named(outputs, *request.name) : nullptr) return *found;
  if (!request.name && !outputs.empty() && outputs[0].preferred) return outputs[0];
  DeviceError absent(DeviceError::Cause::kAbsent, "there is no such device");
  absent.alternatives = full_names_of(outputs);
  throw_if_busy_else(request.name, absent);
}

std::optional<Choice> Choice::for_input(std::vector<Choice> devices, const Choice& output,
                                        const DeviceRequest& request) {
  // A microphone is opened only when somebody wants it.
  if (request.input_refused() || !request.input_wanted) return std::nullopt;
  if (!request.input)
    return output.inputs > 0 || request.input_required ? std::optional(output) : std::nullopt;
  // One stream cannot mix APIs.
  std::erase_if(devices,
                [&](const Choice& device) { return device.inputs == 0 || device.api != output.api; });
  if (const Choice* found = named(devices, *request.input)) return *found;
  const std::string names = devices.empty() ? "none" : join(full_names_of(devices), ", ");
  std::erase_if(devices, [&](const Choice& device) {
    return lower_case(device.full_name()).find(lower_case(*request.input)) == std::string::npos;
  });
  if (devices.size() == 1) return devices[0];
  if (!devices.empty())
    throw DeviceError(DeviceError::Cause::kUnsuitable, "several inputs match '{}'; the inputs are: {}",
                      *request.input, names);
  throw DeviceError(DeviceError::Cause::kBusy, "there is no input device '{}' (the inputs are: {})",
                    *request.input, names);
}

PortAudioStream::PortAudioStream(const DeviceRequest& request)
    : channels_(request.channels), first_input_(request.first_input), inputs_(request.inputs) {
  const std::vector<Choice> devices = Choice::all();
  const Choice output = Choice::for_output(devices, request);
  std::optional<Choice> input = Choice::for_input(devices, output, request);
  plan_ =
      plan_outputs(output, request, [&](int channels) { return output.plays(channels, output.sample_rate); });

  const bool plays_default_rate = output.plays(plan_.stream_channels, limits::kDefaultSampleRate);
  const int rate_hz =
      request.sample_rate.value_or(plays_default_rate ? limits::kDefaultSampleRate : output.sample_rate);
  if (!output.plays(plan_.stream_channels, rate_hz))
    throw DeviceError::wrong_rate(output.full_name(), rate_hz, output.sample_rate);
  check_device_rate(output.full_name(), rate_hz, request);
  state_ = {.name = output.full_name(),
            .sample_rate = rate_hz,
            .block_frames = request.block_frames,
            .warnings = plan_.warnings};
  std::erase(state_.warnings, "");

  std::string input_fault;
  if (input && first_input_ + inputs_ > input->inputs) {
    input_fault = fmt::format("{} has {} inputs, so no channel {}", input->full_name(), input->inputs,
                              first_input_ + inputs_);
  } else if (input && !input->records(rate_hz)) {
    input_fault = fmt::format("the input {} cannot run at the output's {} Hz; its own rate is {} Hz",
                              input->full_name(), rate_hz, input->sample_rate);
  }
  if (!input_fault.empty()) {
    if (request.input_required) throw DeviceError(DeviceError::Cause::kUnsuitable, "{}", input_fault);
    state_.warnings.push_back(input_fault + "; playing without input");
    input.reset();
  }
  open(output, std::move(input), request);
}

void PortAudioStream::open(const Choice& output, std::optional<Choice> input, const DeviceRequest& request) {
  const double latency_seconds = request.latency_ms
                                     ? *request.latency_ms / 1000
                                     : std::max(Pa_GetDeviceInfo(output.index)->defaultLowOutputLatency,
                                                3.0 * request.block_frames / state_.sample_rate);
  const auto on_buffer = [](const void* in, void* out, unsigned long frames,
                            const PaStreamCallbackTimeInfo* /*time*/, PaStreamCallbackFlags flags,
                            void* stream) -> int {
    static_cast<PortAudioStream*>(stream)->fill(static_cast<const float*>(in), static_cast<float*>(out),
                                                static_cast<int>(frames), (flags & paOutputUnderflow) != 0);
    return paContinue;
  };
  const PaStreamParameters out = output.parameters(plan_.stream_channels, latency_seconds);
  const PaStreamParameters in = input ? input->parameters(first_input_ + inputs_, latency_seconds) : out;
  const auto try_to_open = [&] {
    return Pa_OpenStream(&stream_, input ? &in : nullptr, &out, state_.sample_rate,
                         static_cast<unsigned>(request.block_frames), paNoFlag, on_buffer, this);
  };
  PaError error = try_to_open();
  if (error != paNoError && input && !request.input_required) {
    state_.warnings.push_back(fmt::format("the input {} does not open ({}); playing without input",
                                          input->full_name(), Pa_GetErrorText(error)));
    input.reset();
    error = try_to_open();
  }
  if (error != paNoError) {
    throw_if_busy_else(
        output.name,
        DeviceError(DeviceError::Cause::kBusy, "cannot play on {}{}: {}", output.full_name(),
                    input ? " with the input " + input->full_name() : "", Pa_GetErrorText(error)));
  }
  state_.latency_seconds = Pa_GetStreamInfo(stream_)->outputLatency;
  state_.has_input = state_.input_wired = input.has_value();
  if (input) state_.input_name = describe_input(input->full_name(), request);
}

void PortAudioStream::start(Source& source) {
  source_ = &source;
  if (const PaError error = Pa_StartStream(stream_); error != paNoError)
    throw DeviceError(DeviceError::Cause::kBusy, "cannot play on {}: {}", state_.name,
                      Pa_GetErrorText(error));
}

bool PortAudioStream::playing() const { return Pa_IsStreamActive(stream_) == 1; }

void PortAudioStream::stop() {
  Pa_StopStream(stream_);
  Pa_CloseStream(stream_);
  close_portaudio();
}

void PortAudioStream::fill(const float* in, float* out, int frames, bool underran) {
  // PortAudio opens the input channels from the first, so the wanted ones are the last of each frame.
  const InputBuffer input{in != nullptr ? in + first_input_ : nullptr, inputs_, first_input_ + inputs_};
  const float* rendered = source_.load()->next_buffer(input, frames, underran);
  const size_t width = plan_.stream_channels;
  std::fill_n(out, frames * width, 0.0F);
  if (rendered == nullptr) return;
  for (const auto& [channel, output] : plan_.routes) {
    for (int i = 0; i < frames; ++i) out[i * width + output] = rendered[i * channels_ + channel];
  }
}

void close_portaudio() { Pa_Terminate(); }

std::vector<DeviceInfo> list_portaudio_devices() {
  const QuietStderr quiet;
  std::vector<DeviceInfo> devices;
  for (const Choice& choice : Choice::all()) {
    DeviceInfo& device = devices.emplace_back(static_cast<const DeviceInfo&>(choice));
    for (const int rate_hz : {16000, 22050, 32000, 44100, 48000, 88200, 96000, 176400, 192000}) {
      if (device.outputs > 0 ? choice.plays(0, rate_hz) : choice.records(rate_hz))
        device.rates.push_back(rate_hz);
    }
    add_alsa_details(device);
  }
  close_portaudio();
  for (const std::string& name : busy_alsa_devices()) {
    if (std::ranges::count(devices, name, &DeviceInfo::name) == 0)
      devices.push_back({.api = "ALSA", .name = name, .busy = true});
  }
  return devices;
}

}  // namespace weft

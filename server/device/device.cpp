#include "device/device.h"

#include "base/text.h"

namespace weft {

bool DeviceRequest::input_refused() const { return input && lower_case(*input) == "none"; }

DeviceError DeviceError::wrong_rate(const std::string& device, int wanted_rate_hz, int device_rate_hz) {
  DeviceError error(Cause::kUnsuitable, "{} cannot run at {} Hz; its own rate is {} Hz", device,
                    wanted_rate_hz, device_rate_hz);
  if (device_rate_hz != wanted_rate_hz) error.device_rate_hz = device_rate_hz;
  return error;
}

void check_device_rate(const std::string& device, int rate_hz, const DeviceRequest& request) {
  if (rate_hz < limits::kMinSampleRate || rate_hz > limits::kMaxSampleRate) {
    throw DeviceError(DeviceError::Cause::kUnsuitable, "{} runs at {} Hz, outside {} to {}", device, rate_hz,
                      limits::kMinSampleRate, limits::kMaxSampleRate);
  }
  if (request.sample_rate.value_or(rate_hz) != rate_hz)
    throw DeviceError::wrong_rate(device, *request.sample_rate, rate_hz);
}

bool names_device(const std::string& wanted, const std::string& api, const std::string& name) {
  return lower_case(wanted) == lower_case(api + ":" + name) || lower_case(wanted) == lower_case(name);
}

std::string describe_input(const std::string& device, const DeviceRequest& request) {
  const int first = request.first_input + 1;
  return request.inputs == 1
             ? fmt::format("{}, channel {}", device, first)
             : fmt::format("{}, channels {} to {}", device, first, first + request.inputs - 1);
}

bool names_api(const std::string& wanted, const std::string& api) {
  return lower_case(wanted) == lower_case(api);
}

}  // namespace weft

#include "device/channel_routing.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/text.h"

namespace weft {
namespace {

/// -1 if there is none.
int output_at(const std::vector<std::string>& device_positions, const std::string& position) {
  const auto found = std::ranges::find(device_positions, position);
  return found != device_positions.end() ? static_cast<int>(found - device_positions.begin()) : -1;
}

/// The output for each channel, or -1.
std::vector<int> outputs_by_position(const std::vector<std::string>& positions,
                                     const std::vector<std::string>& device_positions) {
  // Devices call the surround pair of quad and 5.1 either "rear" or "side".
  static const std::map<std::string, std::string> kStandIns = {{"RL", "SL"}, {"RR", "SR"}};
  std::vector<int> outputs;
  for (const std::string& position : positions) {
    int output = output_at(device_positions, position);
    const auto stand_in = kStandIns.find(position);
    if (output < 0 && stand_in != kStandIns.end() && std::ranges::count(positions, stand_in->second) == 0)
      output = output_at(device_positions, stand_in->second);
    outputs.push_back(output);
  }
  return outputs;
}

std::string channel_list(const std::vector<int>& channels) {
  const bool is_run = channels.size() > 2 && channels.back() - channels[0] + 1 == std::ssize(channels);
  if (is_run) return fmt::format("channels {} to {} are", channels[0] + 1, channels.back() + 1);
  std::vector<std::string> numbers(channels.size());
  std::ranges::transform(channels, numbers.begin(), [](int channel) { return std::to_string(channel + 1); });
  return channels.size() == 1 ? "channel " + numbers[0] + " is" : "channels " + join(numbers, ", ") + " are";
}

}  // namespace

bool is_speaker_position(const std::string& position) {
  static const std::vector<std::string_view> kNames = split(
      "MONO FL FR FC LFE RL RR SL SR FLC FRC RC RLC RRC FLW FRW LFE2 FLH FCH FRH TC TFL TFR TFC TRL TRR "
      "TRC TFLC TFRC TSL TSR LLFE RLFE BC BLC BRC");
  return std::ranges::count(kNames, position) > 0;
}

ChannelRouting route_channels(const DeviceRequest& request, const std::string& device,
                              const std::vector<std::string>& device_positions) {
  const auto output_count = static_cast<int>(device_positions.size());
  const int left = output_at(device_positions, "FL");
  const int right = output_at(device_positions, "FR");
  if (request.outputs.empty() && request.channels == 1 && left >= 0 && right >= 0)
    return {{{0, left}, {0, right}}};

  ChannelRouting routing;
  std::vector<int> outputs = request.outputs;
  if (outputs.empty() && !request.positions.empty() &&
      std::ranges::any_of(device_positions, is_speaker_position)) {
    outputs = outputs_by_position(request.positions, device_positions);
    // With enough outputs, every channel can at least be heard somewhere.
    if (std::ranges::count(outputs, -1) > 0 && (output_count >= request.channels || left < 0)) {
      outputs.clear();
      routing.warning = fmt::format(
          "the layout's speakers are {}, but the outputs of {} are {}; channel n goes to output n, unless "
          "--outputs says otherwise",
          join(request.positions, " "), device, join(device_positions, " "));
    }
  }
  for (auto channel = static_cast<int>(outputs.size()); channel < request.channels; ++channel)
    outputs.push_back(channel);

  std::vector<int> unheard;
  for (int channel = 0; channel < request.channels; ++channel) {
    if (outputs[channel] >= 0 && outputs[channel] < output_count) {
      routing.routes.push_back({channel, outputs[channel]});
    } else {
      unheard.push_back(channel);
    }
  }
  routing.incomplete = !unheard.empty();
  if (routing.incomplete) {
    const std::string need = request.outputs.empty() ? fmt::format("the layout needs {}", request.channels)
                                                     : fmt::format("--outputs names output {}",
                                                                   *std::ranges::max_element(outputs) + 1);
    routing.warning = fmt::format("{} has {} output{}, and {}, so {} not heard there", device, output_count,
                                  output_count == 1 ? "" : "s", need, channel_list(unheard));
  }
  return routing;
}

std::vector<int> parse_outputs(const std::string& text, int channels) {
  const auto output_of = [&](std::string_view word) {
    const double number = parse_number(trim(word)).value_or(0);
    if (!(number >= 1 && number <= limits::kMaxDeviceOutputs) || number != std::floor(number)) {
      throw Refusal(Fault::kValue, "--outputs takes numbers from 1 to {}, as in 3,4,7-10, and not '{}'",
                    limits::kMaxDeviceOutputs, printable(text, 80));
    }
    return static_cast<int>(number) - 1;
  };
  std::vector<int> outputs;
  for (const std::string_view item : split(text, ",")) {
    const size_t dash = item.find('-');
    const int first = output_of(item.substr(0, dash));
    const int last = dash == std::string_view::npos ? first : output_of(item.substr(dash + 1));
    for (int i = 0; i <= std::abs(last - first); ++i) {
      const int output = last < first ? first - i : first + i;
      if (std::ranges::count(outputs, output) > 0)
        throw Refusal(Fault::kValue, "--outputs names output {} twice", output + 1);
      outputs.push_back(output);
    }
  }
  if (std::ssize(outputs) != channels) {
    throw Refusal(Fault::kValue, "--outputs names {} output{}, but the layout has {} channel{}",
                  outputs.size(), outputs.size() == 1 ? "" : "s", channels, channels == 1 ? "" : "s");
  }
  return outputs;
}

}  // namespace weft

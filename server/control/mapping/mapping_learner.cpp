#include "control/mapping/mapping_learner.h"

#include <algorithm>
#include <utility>

#include "control/common/arguments.h"

namespace weft {
namespace {

constexpr size_t kMaxWatchedControls = 256;
constexpr size_t kMaxWatchedArguments = 16;
constexpr double kMinTravel = 0.2;

}  // namespace

double MappingLearner::Control::travel() const {
  return (max - min) / std::max({std::abs(min), std::abs(max), 1.0});
}

void MappingLearner::start(Request request, double now_seconds) {
  if (active() && request_.client != request.client) {
    request_.client->refuse(
        request_.address, Refusal(Fault::kValue, "{} has started to learn instead", request.client->label()));
  }
  request_ = std::move(request);
  controls_.clear();
  deadline_seconds_ = now_seconds + kTimeoutSeconds;
  moved_ = false;
}

void MappingLearner::observe(const osc::Message& message, double now_seconds) {
  if (message.address.size() > osc::kMaxMatchedAddressLength) return;
  for (size_t i = 0; i < std::min(message.arguments.size(), kMaxWatchedArguments); ++i) {
    const std::optional<double> value = numeric_value(message.arguments[i]);
    if (!value || !(std::abs(*value) < 1e9)) continue;
    const auto control = std::ranges::find_if(controls_, [&](const Control& seen) {
      return seen.argument == i && seen.address == message.address;
    });
    if (control == controls_.end()) {
      if (controls_.size() < kMaxWatchedControls) controls_.push_back({message.address, i, *value, *value});
      continue;
    }
    control->min = std::min(control->min, *value);
    control->max = std::max(control->max, *value);
    if (control->travel() >= kMinTravel && !std::exchange(moved_, true))
      deadline_seconds_ = now_seconds + kWatchSeconds;
  }
}

void MappingLearner::poll(double now_seconds) {
  if (!active() || now_seconds < deadline_seconds_) return;
  const Request request = std::exchange(request_, {});
  if (!moved_) {
    return request.client->refuse(
        request.address,
        Refusal(Fault::kValue, "no control that is not mapped yet was moved in {:g} s", kTimeoutSeconds));
  }
  const Control& chosen = *std::ranges::max_element(controls_, {}, &Control::travel);
  const std::vector<osc::Argument>& given = request.arguments;
  std::vector<osc::Argument> definition = {given[0], chosen.address, given[1], "take",
                                           static_cast<double>(chosen.argument + 1)};
  if (std::ranges::count(given, osc::Argument("in")) == 0)
    definition.insert(definition.end(), {"in", chosen.min, chosen.max});
  definition.insert(definition.end(), given.begin() + 2, given.end());
  request.on_learned(definition);
}

}  // namespace weft

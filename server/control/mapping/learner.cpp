#include "control/mapping/learner.h"

#include <algorithm>
#include <utility>

#include "control/common/arguments.h"
#include "protocol/pattern.h"

namespace weft {
namespace {

constexpr size_t kMaxWatchedControls = 256;
constexpr double kLeastTravel = 0.2;

}  // namespace

double MappingLearner::Control::travel() const {
  return (most - least) / std::max({std::abs(least), std::abs(most), 1.0});
}

void MappingLearner::Lesson::report() const {
  osc::Writer reply("/mapping/learned");
  for (const osc::Argument& argument : definition) append_argument(reply, argument);
  client->send(reply);
}

void MappingLearner::start(ClientPtr client, std::vector<osc::Argument> request, double now_seconds) {
  if (client_ && client_ != client)
    client_->refuse("/mapping/learn",
                    Refusal(Fault::kValue, "{} has started to learn instead", client->label()));
  client_ = std::move(client);
  request_ = std::move(request);
  controls_.clear();
  deadline_seconds_ = now_seconds + kPatienceSeconds;
  moved_ = false;
}

void MappingLearner::hear(const osc::Message& message, double now_seconds) {
  if (message.address.size() > osc::kMaxMatchedAddressLength) return;
  for (size_t take = 0; take < std::min<size_t>(message.arguments.size(), 16); ++take) {
    const auto* value = std::get_if<double>(&message.arguments[take]);
    if (value == nullptr || !(std::abs(*value) < 1e9)) continue;
    const auto control = std::ranges::find_if(
        controls_, [&](const Control& seen) { return seen.take == take && seen.address == message.address; });
    if (control == controls_.end()) {
      if (controls_.size() < kMaxWatchedControls)
        controls_.push_back({message.address, take, *value, *value});
      continue;
    }
    control->least = std::min(control->least, *value);
    control->most = std::max(control->most, *value);
    if (control->travel() >= kLeastTravel && !std::exchange(moved_, true))
      deadline_seconds_ = now_seconds + kWatchSeconds;
  }
}

std::optional<MappingLearner::Lesson> MappingLearner::poll(double now_seconds) {
  if (!client_ || now_seconds < deadline_seconds_) return std::nullopt;
  const ClientPtr client = std::exchange(client_, nullptr);
  if (!moved_) {
    client->refuse(
        "/mapping/learn",
        Refusal(Fault::kValue, "no control that is not mapped yet was moved in {:g} s", kPatienceSeconds));
    return std::nullopt;
  }
  const Control& chosen = *std::ranges::max_element(controls_, {}, &Control::travel);
  Lesson lesson{client,
                {request_[0], chosen.address, request_[1], "take", static_cast<double>(chosen.take + 1)}};
  if (std::ranges::count(request_, osc::Argument("in")) == 0)
    lesson.definition.insert(lesson.definition.end(), {"in", chosen.least, chosen.most});
  lesson.definition.insert(lesson.definition.end(), request_.begin() + 2, request_.end());
  return lesson;
}

}  // namespace weft

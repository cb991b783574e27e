#include "control/mapping/tuio_decoder.h"

#include <algorithm>
#include <utility>

#include "control/common/arguments.h"

namespace weft {

osc::Message TuioDecoder::report(const Touch& touch, bool down) const {
  return {"/tuio/touch",
          {static_cast<double>(&touch - touches_.data() + 1), touch.x, touch.y, down ? 1.0 : 0.0}};
}

std::vector<osc::Message> TuioDecoder::hear(const ClientPtr& client, const osc::Message& message,
                                            double now_seconds) {
  const std::vector<osc::Argument>& arguments = message.arguments;
  const std::string command = arguments.empty() ? "" : text_argument(arguments[0], "a TUIO command");
  std::vector<osc::Message> reports;
  if (command == "alive") {
    for (Touch& touch : touches_) {
      if (touch.client != client) continue;
      touch.heard_seconds = now_seconds;
      if (std::ranges::count(arguments, osc::Argument(touch.session)) > 0) continue;
      reports.push_back(report(touch, false));
      touch.client.reset();
    }
  } else if (command == "set") {
    if (arguments.size() < 4) throw Refusal(Fault::kType, "TUIO's set takes a session, x and y");
    const Touch moved{client, number_argument(arguments[1], "the session"),
                      number_argument(arguments[2], "x"), number_argument(arguments[3], "y"), now_seconds};
    auto* slot = std::ranges::find_if(touches_, [&](const Touch& touch) {
      return touch.client == client && touch.session == moved.session;
    });
    if (slot == touches_.end())
      slot = std::ranges::find_if(touches_, [](const Touch& touch) { return !touch.client; });
    if (slot != touches_.end()) reports.push_back(report(*slot = moved, true));
  }
  return reports;
}

std::vector<TuioDecoder::Lift> TuioDecoder::lift_silent(double now_seconds) {
  std::vector<Lift> lifts;
  for (Touch& touch : touches_) {
    if (touch.client && now_seconds > touch.heard_seconds + kSilenceSeconds)
      lifts.push_back({std::exchange(touch.client, nullptr), report(touch, false)});
  }
  return lifts;
}

}  // namespace weft

#include "control/mapping/tuio_decoder.h"

#include <algorithm>
#include <utility>

#include "control/common/arguments.h"

namespace weft {

osc::Message TuioDecoder::touch_message(const Touch& touch, bool down) const {
  return {"/tuio/touch",
          {static_cast<double>(&touch - touches_.data() + 1), touch.x, touch.y, down ? 1.0 : 0.0}};
}

std::vector<osc::Message> TuioDecoder::decode(const ClientPtr& client, const osc::Message& message,
                                              double now_seconds) {
  const std::vector<osc::Argument>& arguments = message.arguments;
  const std::string command = arguments.empty() ? "" : text_argument(arguments[0], "a TUIO command");
  std::vector<osc::Message> messages;
  if (command == "alive") {
    for (Touch& touch : touches_) {
      if (touch.client != client) continue;
      touch.last_seen_seconds = now_seconds;
      if (std::ranges::count(arguments, osc::Argument(touch.session)) > 0) continue;
      messages.push_back(touch_message(touch, false));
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
    if (slot != touches_.end()) messages.push_back(touch_message(*slot = moved, true));
  }
  return messages;
}

std::vector<TuioDecoder::Lift> TuioDecoder::lift_timed_out(double now_seconds) {
  std::vector<Lift> lifts;
  for (Touch& touch : touches_) {
    if (touch.client && now_seconds > touch.last_seen_seconds + kTimeoutSeconds)
      lifts.push_back({std::exchange(touch.client, nullptr), touch_message(touch, false)});
  }
  return lifts;
}

}  // namespace weft

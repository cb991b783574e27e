#include "control/mapping/tuio_decoder.h"

#include <algorithm>
#include <utility>

#include "control/common/arguments.h"

namespace weft {

osc::Message TuioDecoder::touch_message(const Touch& touch, bool down) const {
  return {"/tuio/touch",
          {static_cast<double>(&touch - touches_.data() + 1), touch.x, touch.y, down ? 1.0 : 0.0}};
}

bool TuioDecoder::is_late(const Client& client, std::span<const osc::Message> bundle, double now_seconds) {
  // A frame that is further behind than either of these is from a tracker that has started to count again.
  constexpr double kMaxLateFrames = 100;
  constexpr double kMaxLateSeconds = 1;
  const auto fseq = std::ranges::find_if(bundle, [](const osc::Message& message) {
    return message.address == kCursorAddress && message.arguments.size() == 2 &&
           message.arguments[0] == osc::Argument("fseq");
  });
  const double number = fseq != bundle.end() ? numeric_value(fseq->arguments[1]).value_or(0) : 0;
  if (!(number > 0)) return false;  // -1 marks a frame that only repeats the state
  std::erase_if(newest_frames_, [&](const auto& item) {
    return now_seconds > item.second.arrived_seconds + kMaxLateSeconds;
  });
  Frame& newest = newest_frames_[client.peer().address()];
  if (number < newest.number && newest.number - number <= kMaxLateFrames) {
    warn("TUIO frames arrive out of order, and the late ones are dropped");
    return true;
  }
  newest = {number, now_seconds};
  return false;
}

std::vector<osc::Message> TuioDecoder::decode(const ClientPtr& client, const osc::Message& message,
                                              double now_seconds) {
  const std::vector<osc::Argument>& arguments = message.arguments;
  const std::string command = arguments.empty() ? "" : text_argument(arguments[0], "a TUIO command");
  const std::string tracker = client->peer().address();
  std::vector<osc::Message> messages;
  if (command == "alive") {
    for (Touch& touch : touches_) {
      if (!touch.client || touch.tracker != tracker) continue;
      touch.last_seen_seconds = now_seconds;
      if (std::ranges::count(arguments, osc::Argument(touch.session)) > 0) continue;
      messages.push_back(touch_message(touch, false));
      touch.client.reset();
    }
  } else if (command == "set") {
    if (arguments.size() < 4) throw Refusal(Fault::kType, "TUIO's set takes a session, x and y");
    const Touch moved{client,
                      tracker,
                      number_argument(arguments[1], "the session"),
                      number_argument(arguments[2], "x"),
                      number_argument(arguments[3], "y"),
                      now_seconds};
    auto* slot = std::ranges::find_if(touches_, [&](const Touch& touch) {
      return touch.client && touch.tracker == tracker && touch.session == moved.session;
    });
    if (slot == touches_.end())
      slot = std::ranges::find_if(touches_, [](const Touch& touch) { return !touch.client; });
    if (slot != touches_.end()) {
      messages.push_back(touch_message(*slot = moved, true));
    } else {
      warn("touches beyond the first {} are ignored", touches_.size());
    }
  }
  return messages;
}

std::vector<TuioDecoder::Lift> TuioDecoder::lift_timed_out(double now_seconds) {
  std::vector<Lift> lifts;
  for (Touch& touch : touches_) {
    if (touch.client && now_seconds > touch.last_seen_seconds + timeout_seconds_)
      lifts.push_back({std::exchange(touch.client, nullptr), touch_message(touch, false)});
  }
  return lifts;
}

}  // namespace weft

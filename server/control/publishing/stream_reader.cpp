#include "control/publishing/stream_reader.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"

namespace weft {

StreamReader::Feed& StreamReader::feed_of(const Target& stream) {
  WEFT_ASSERT(stream.entry->kind == Entry::Kind::kStream);
  Feed& feed = feeds_[stream.key()];
  if (feed.unit == nullptr) {
    feed.target = stream;
    feed.unit = stream.node->unit.get();
    feed.stream = {stream.entry->index};
    feed.values.resize(stream.entry->max_floats());
  }
  return feed;
}

void StreamReader::request_for_client(const Target& stream, FrameRecipient recipient) {
  std::vector<FrameRecipient>& clients = feed_of(stream).queued.clients;
  const bool already_waits = std::ranges::any_of(clients, [&](const FrameRecipient& other) {
    return other.client == recipient.client &&
           (other.sync_token == recipient.sync_token || !recipient.is_query());
  });
  if (!already_waits) clients.push_back(std::move(recipient));
}

void StreamReader::request(const Target& stream, Callback callback) {
  Feed& feed = feed_of(stream);
  feed.queued.has_callbacks = true;
  feed.callbacks.push_back(std::move(callback));
}

void StreamReader::request_latest(const Target& stream, Callback callback) {
  Feed& feed = feed_of(stream);
  feed.queued.has_callbacks = true;
  feed.latest_callback = std::move(callback);
}

void StreamReader::receive_frames(const Send& send) {
  while (Snapshot* snapshot = engine_.take_snapshot()) {
    Feed& feed = static_cast<Feed&>(*snapshot);
    WEFT_ASSERT(feed.in_flight.any());
    Waiters waiters = std::exchange(feed.in_flight, {});
    if (waiters.has_callbacks) {
      if (const Callback latest = std::exchange(feed.latest_callback, nullptr))
        latest(feed.target, feed.values);
      for (const Callback& callback : std::exchange(feed.callbacks, {})) callback(feed.target, feed.values);
    }
    send(feed.target, feed, std::move(waiters.clients));
  }
}

bool StreamReader::post_requests() {
  bool any_in_flight = false;
  for (auto& [key, feed] : feeds_) {
    if (!feed.in_flight.any() && feed.queued.any() && engine_.post(&feed))
      feed.in_flight = std::exchange(feed.queued, {});
    any_in_flight = any_in_flight || feed.in_flight.any();
  }
  std::erase_if(feeds_, [](const auto& item) {
    return item.second.target.node->removed && !item.second.in_flight.any();
  });
  return any_in_flight;
}

}  // namespace weft

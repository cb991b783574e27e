#pragma once

#include <vector>

#include "protocol/message.h"
#include "protocol/timetag.h"

namespace weft::osc {

constexpr size_t kMaxPacketBytes = 65536;
constexpr int kMaxBundleDepth = 16;

/// The messages of a packet that share one time, in the order sent.
struct TimedMessages {
  TimeTag time;
  std::vector<Message> messages;
};

/// Decodes a message or a bundle, and groups its messages by time, earliest first. Throws FormatError if any
/// part is malformed. An inner bundle that is immediate, or earlier than the one around it, takes the outer
/// time.
std::vector<TimedMessages> decode_packet(ByteView bytes);

}  // namespace weft::osc

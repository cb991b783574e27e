#pragma once

#include <functional>

#include "protocol/bytes.h"

namespace weft::osc {

enum class Framing { kUnknown, kSlip, kLengthPrefix };

/// Appends `packet` to a byte stream. SLIP is written with an END on both sides.
void append_framed(Bytes& stream, ByteView packet, Framing framing);

/// Splits a TCP byte stream into packets. If the stream's first byte is SLIP's END, '/' or '#', it is read as
/// SLIP; otherwise each packet has a length prefix.
class Deframer {
 public:
  /// Calls `deliver` for each packet that `bytes` completes. Throws FormatError for a packet above
  /// kMaxPacketBytes or a bad SLIP escape, after which the stream cannot be trusted.
  void feed(ByteView bytes, const std::function<void(ByteView)>& deliver);

  [[nodiscard]] Framing framing() const { return framing_; }
  /// Whether part of a packet has arrived and the rest has not.
  [[nodiscard]] bool mid_packet() const { return !pending_.empty(); }

 private:
  void feed_slip(ByteView bytes, const std::function<void(ByteView)>& deliver);
  void feed_prefixed(ByteView bytes, const std::function<void(ByteView)>& deliver);

  Framing framing_ = Framing::kUnknown;
  Bytes pending_;
  bool escaped_ = false;
};

}  // namespace weft::osc

#include "protocol/framing.h"

#include <fmt/core.h>

#include "protocol/error.h"
#include "protocol/packet.h"

namespace weft::osc {
namespace {

// RFC 1055
constexpr uint8_t kEnd = 0xC0;
constexpr uint8_t kEscape = 0xDB;
constexpr uint8_t kEscapedEnd = 0xDC;
constexpr uint8_t kEscapedEscape = 0xDD;

void check_packet_size(size_t size) {
  if (size > kMaxPacketBytes) throw FormatError(fmt::format("a packet is above {} bytes", kMaxPacketBytes));
}

}  // namespace

void append_framed(Bytes& stream, ByteView packet, Framing framing) {
  if (framing == Framing::kLengthPrefix) {
    append_word(stream, static_cast<uint32_t>(packet.size()));
    stream.insert(stream.end(), packet.begin(), packet.end());
    return;
  }
  stream.push_back(kEnd);
  for (const uint8_t byte : packet) {
    if (byte == kEnd || byte == kEscape) {
      stream.push_back(kEscape);
      stream.push_back(byte == kEnd ? kEscapedEnd : kEscapedEscape);
    } else {
      stream.push_back(byte);
    }
  }
  stream.push_back(kEnd);
}

void Deframer::feed(ByteView bytes, const std::function<void(ByteView)>& deliver) {
  if (bytes.empty()) return;
  if (framing_ == Framing::kUnknown) {
    const bool slip = bytes[0] == kEnd || bytes[0] == '/' || bytes[0] == '#';
    framing_ = slip ? Framing::kSlip : Framing::kLengthPrefix;
  }
  if (framing_ == Framing::kSlip) {
    feed_slip(bytes, deliver);
  } else {
    feed_prefixed(bytes, deliver);
  }
}

void Deframer::feed_slip(ByteView bytes, const std::function<void(ByteView)>& deliver) {
  for (const uint8_t byte : bytes) {
    if (escaped_) {
      if (byte != kEscapedEnd && byte != kEscapedEscape) throw FormatError("a SLIP escape is malformed");
      pending_.push_back(byte == kEscapedEnd ? kEnd : kEscape);
      escaped_ = false;
    } else if (byte == kEscape) {
      escaped_ = true;
    } else if (byte != kEnd) {
      pending_.push_back(byte);
    } else if (!pending_.empty()) {
      deliver(pending_);
      pending_.clear();
    }
    check_packet_size(pending_.size());
  }
}

void Deframer::feed_prefixed(ByteView bytes, const std::function<void(ByteView)>& deliver) {
  pending_.insert(pending_.end(), bytes.begin(), bytes.end());
  ByteView rest = pending_;
  while (rest.size() >= 4) {
    const size_t size = read_word(rest);
    check_packet_size(size);
    if (rest.size() < 4 + size) break;
    if (size > 0) deliver(rest.subspan(4, size));
    rest = rest.subspan(4 + size);
  }
  pending_.erase(pending_.begin(), pending_.end() - static_cast<ptrdiff_t>(rest.size()));
}

}  // namespace weft::osc

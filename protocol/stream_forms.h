#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "protocol/bytes.h"

namespace weft::osc {

/// How a stream's frames are sent. docs/protocol.md describes each.
enum class StreamForm { kChunks, kRecords, kBlob };

/// In any letter case. Throws Refusal.
StreamForm parse_stream_form(std::string_view name);
std::string stream_form_name(StreamForm form);

struct StreamFrame {
  std::string_view address;
  uint64_t step;
  std::span<const float> values;
  size_t record_floats;
};

/// Sends the frame as packets of at most kMaxDatagramBytes. Only a blob that is not `for_datagrams` may be
/// larger: it holds the whole frame.
void write_frame(const StreamFrame& frame, StreamForm form, bool for_datagrams,
                 const std::function<void(ByteView)>& send);

}  // namespace weft::osc

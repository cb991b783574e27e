#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "protocol/message.h"

namespace weft::osc {

/// The largest datagram that a stream sends. It fits one Ethernet frame, and the smallest receive buffer
/// among common clients.
constexpr size_t kMaxDatagramBytes = 1400;

/// Restarts `writer` with `ADDRESS FRAME OFFSET TOTAL`.
void start_chunk(Writer& writer, std::string_view address, uint64_t step, size_t offset, size_t total);

/// Sends a frame as messages `ADDRESS FRAME OFFSET TOTAL VALUE...` of at most kMaxDatagramBytes, each
/// ending on a whole record of `record_floats`. An empty frame is one message with no values.
void write_chunks(std::string_view address, uint64_t step, std::span<const float> values,
                  size_t record_floats, const std::function<void(ByteView)>& send);

/// Reassembles the frames of one stream from their chunks. A frame with a missing chunk is dropped whole.
class FrameAssembler {
 public:
  /// Returns true when `chunk` completes a frame.
  bool add(const Message& chunk);

  [[nodiscard]] int frame() const { return frame_; }
  [[nodiscard]] const std::vector<float>& values() const { return values_; }

 private:
  int frame_ = -1;
  std::vector<float> values_;
};

}  // namespace weft::osc

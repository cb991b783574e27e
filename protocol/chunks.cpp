#include "protocol/chunks.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"

namespace weft::osc {

void start_chunk(Writer& writer, std::string_view address, uint64_t step, size_t offset, size_t total) {
  // The frame number wraps at 2^24, so that a client that has only 32-bit floats holds it exactly.
  writer.restart(address).integer(static_cast<int32_t>(step % (1 << 24)));
  writer.integer(static_cast<int32_t>(offset)).integer(static_cast<int32_t>(total));
}

void write_chunks(std::string_view address, uint64_t step, std::span<const float> values,
                  size_t record_floats, const std::function<void(ByteView)>& send) {
  // The header is the address, the tags ",iii" with up to four bytes of padding, and three integers. Each
  // float then takes five bytes: its tag and its value.
  const size_t header_bytes = padded_size(address.size()) + 8 + 12;
  WEFT_ASSERT(record_floats > 0 && header_bytes + 5 * record_floats <= kMaxDatagramBytes);
  const size_t chunk_floats = (kMaxDatagramBytes - header_bytes) / 5 / record_floats * record_floats;
  Writer writer;
  size_t offset = 0;
  do {
    start_chunk(writer, address, step, offset, values.size());
    const size_t end = std::min(offset + chunk_floats, values.size());
    for (; offset < end; ++offset) writer.real(values[offset]);
    send(writer.bytes());
  } while (offset < values.size());
}

bool FrameAssembler::add(const Message& chunk) {
  const auto& arguments = chunk.arguments;
  const auto is_number = [](const Argument& argument) { return std::holds_alternative<double>(argument); };
  if (arguments.size() < 3 || !std::all_of(arguments.begin(), arguments.end(), is_number)) return false;
  const auto frame = static_cast<int>(std::lround(std::get<double>(arguments[0])));
  const double offset = std::get<double>(arguments[1]);
  if (offset == 0) {
    frame_ = frame;
    values_.clear();
  } else if (frame != frame_ || offset != static_cast<double>(values_.size())) {
    frame_ = -1;
    return false;
  }
  for (size_t i = 3; i < arguments.size(); ++i) {
    values_.push_back(static_cast<float>(std::get<double>(arguments[i])));
  }
  return static_cast<double>(values_.size()) == std::get<double>(arguments[2]);
}

}  // namespace weft::osc

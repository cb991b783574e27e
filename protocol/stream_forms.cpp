#include "protocol/stream_forms.h"

#include <algorithm>
#include <array>

#include "base/refusal.h"
#include "base/text.h"
#include "protocol/chunks.h"

namespace weft::osc {
namespace {

const std::array<std::string, 3> kStreamFormNames = {"chunks", "records", "blob"};

/// Bundles of `ADDRESS/count N`, and then of `ADDRESS/N VALUE...` for each record.
void write_records(const StreamFrame& frame, const std::function<void(ByteView)>& send) {
  Bytes bundle;
  append_string(bundle, "#bundle");
  for (const uint32_t word : {0, 1}) append_word(bundle, word);  // the timetag for "at once"
  const size_t header_bytes = bundle.size();
  const auto add = [&](ByteView message) {
    if (bundle.size() + 4 + message.size() > kMaxDatagramBytes) {
      send(bundle);
      bundle.resize(header_bytes);
    }
    append_word(bundle, static_cast<uint32_t>(message.size()));
    bundle.insert(bundle.end(), message.begin(), message.end());
  };

  std::string address = std::string(frame.address) + '/';
  const size_t stem_bytes = address.size();
  const size_t count = frame.values.size() / frame.record_floats;
  Writer writer(address + "count");
  add(writer.integer(static_cast<int32_t>(count)).bytes());
  for (size_t record = 0; record < count; ++record) {
    address.resize(stem_bytes);
    writer.restart(address += std::to_string(record));
    for (const float value : frame.values.subspan(record * frame.record_floats, frame.record_floats))
      writer.real(value);
    add(writer.bytes());
  }
  send(bundle);
}

/// `ADDRESS FRAME OFFSET TOTAL BLOB`
void write_blobs(const StreamFrame& frame, bool for_datagrams, const std::function<void(ByteView)>& send) {
  // The address, the tags ",iiib", three integers, and the blob's size
  const size_t header_bytes = padded_size(frame.address.size()) + 8 + 16;
  const size_t total = frame.values.size();
  const size_t max_floats =
      for_datagrams ? (kMaxDatagramBytes - header_bytes) / 4 / frame.record_floats * frame.record_floats
                    : total;
  Writer writer;
  size_t offset = 0;
  do {
    const size_t count = std::min(max_floats, total - offset);
    start_chunk(writer, frame.address, frame.step, offset, total);
    send(writer.blob_of_floats(frame.values.subspan(offset, count)).bytes());
    offset += count;
  } while (offset < total);
}

}  // namespace

StreamForm parse_stream_form(std::string_view name) {
  const auto* found = std::ranges::find(kStreamFormNames, lower_case(name));
  if (found != kStreamFormNames.end()) return static_cast<StreamForm>(found - kStreamFormNames.begin());
  throw Refusal(Fault::kValue, "the form '{}' is not one of {}", printable(name, 40),
                join(kStreamFormNames, ", "));
}

std::string stream_form_name(StreamForm form) { return kStreamFormNames[static_cast<size_t>(form)]; }

void write_frame(const StreamFrame& frame, StreamForm form, bool for_datagrams,
                 const std::function<void(ByteView)>& send) {
  switch (form) {
    case StreamForm::kChunks:
      return write_chunks(frame.address, frame.step, frame.values, frame.record_floats, send);
    case StreamForm::kRecords:
      return write_records(frame, send);
    case StreamForm::kBlob:
      return write_blobs(frame, for_datagrams, send);
  }
}

}  // namespace weft::osc

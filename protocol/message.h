#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "protocol/bytes.h"

namespace weft::osc {

/// An argument that Weft has no use for, such as a blob or a MIDI message.
struct Opaque {
  char tag;
  bool operator==(const Opaque&) const = default;
};

/// Every number type, and T and F, arrives as a double.
using Argument = std::variant<double, std::string, Opaque>;

struct Message {
  std::string address;
  std::vector<Argument> arguments;
  bool operator==(const Message&) const = default;
};

/// Decodes one message. Array brackets are dropped and missing type tags mean no arguments.
/// Throws FormatError.
Message decode_message(ByteView bytes);

/// Builds a message of `i`, `f` and `s`, the types that every client reads. Reusable without allocating.
class Writer {
 public:
  Writer() = default;
  explicit Writer(std::string_view address) : address_(address) {}

  /// Discards the arguments, and begins a new message.
  Writer& restart(std::string_view address);
  Writer& integer(int32_t value);
  Writer& real(float value);
  Writer& text(std::string_view value);
  /// Big-endian. Not every client reads a blob, so only one that has asked is sent any.
  Writer& blob_of_floats(std::span<const float> values);
  /// Writes a whole number below 2^24 as an integer, and anything else as a float.
  Writer& number(double value);

  /// The encoded message, valid until the next change.
  ByteView bytes();

 private:
  std::string address_;
  std::string tags_ = ",";
  Bytes payload_;
  Bytes encoded_;
};

/// Appends `text` as an OSC string: terminated, and padded to four bytes.
void append_string(Bytes& bytes, std::string_view text);

}  // namespace weft::osc

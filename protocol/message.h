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

  Writer& restart(std::string_view address);
  Writer& integer(int32_t value);
  Writer& real(float value);
  Writer& text(std::string_view value);
  /// An integer where a client's 32-bit float would hold it exactly, else a float.
  Writer& number(double value);

  /// The encoded message, valid until the next change.
  ByteView bytes();

 private:
  std::string address_;
  std::string tags_ = ",";
  Bytes payload_;
  Bytes encoded_;
};

void append_string(Bytes& bytes, std::string_view text);

}  // namespace weft::osc

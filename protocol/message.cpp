#include "protocol/message.h"

#include <fmt/core.h>
#include <lo/lo.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <memory>

#include "protocol/error.h"

namespace weft::osc {
namespace {

/// Takes a padded string off the front of `rest`.
std::string_view take_string(ByteView& rest, const char* what) {
  const auto length = static_cast<size_t>(std::find(rest.begin(), rest.end(), 0) - rest.begin());
  if (padded_size(length) > rest.size()) throw FormatError(fmt::format("{} is cut off", what));
  const std::string_view text(reinterpret_cast<const char*>(rest.data()), length);
  rest = rest.subspan(padded_size(length));
  return text;
}

/// Checks that the payload is exactly as long as the tags require. liblo cannot be left to do it: it reads a
/// blob's size without checking that one is there, and its errors name no cause.
void check_lengths(std::string_view tags, ByteView rest) {
  for (const char tag : tags) {
    size_t size = 0;
    if (tag == 's' || tag == 'S') {
      take_string(rest, "a string argument");
    } else if (tag == 'b') {
      size = rest.size() < 4 ? 4 : 4 + ((size_t{read_word(rest)} + 3) & ~size_t{3});
    } else if (std::strchr("ifcm", tag) != nullptr) {
      size = 4;
    } else if (std::strchr("hdt", tag) != nullptr) {
      size = 8;
    } else if (std::strchr("TFNI", tag) == nullptr) {
      throw FormatError(fmt::format("type tag 0x{:02x} is not an OSC type", static_cast<uint8_t>(tag)));
    }
    if (size > rest.size()) throw FormatError("the message is cut off: its type tags promise more arguments");
    rest = rest.subspan(size);
  }
  if (!rest.empty()) throw FormatError(fmt::format("{} stray bytes follow the arguments", rest.size()));
}

/// Copies the value out, because liblo aligns 64-bit values to only four bytes.
template <typename T>
double number_at(const void* data) {
  T value;
  std::memcpy(&value, data, sizeof value);
  return static_cast<double>(value);
}

Argument to_argument(char tag, const void* data) {
  switch (tag) {
    case 'i':
      return number_at<int32_t>(data);
    case 'h':
      return number_at<int64_t>(data);
    case 'f':
      return number_at<float>(data);
    case 'd':
      return number_at<double>(data);
    case 'T':
      return 1.0;
    case 'F':
      return 0.0;
    case 's':
    case 'S':
      return std::string(static_cast<const char*>(data));
    default:
      return Opaque{tag};
  }
}

}  // namespace

Message decode_message(ByteView bytes) {
  if (bytes.empty() || bytes[0] != '/') throw FormatError("an OSC address must start with '/'");
  ByteView rest = bytes;
  Message message{std::string(take_string(rest, "the address")), {}};
  if (rest.empty()) return message;

  const std::string_view given_tags = take_string(rest, "the type tag string");
  if (!given_tags.starts_with(',')) throw FormatError("the arguments have no type tag string");
  std::string tags(given_tags);
  std::erase_if(tags, [](char tag) { return tag == '[' || tag == ']'; });
  std::replace(tags.begin(), tags.end(), 'r', 'm');  // liblo lacks the colour type; MIDI is the same size
  check_lengths(std::string_view(tags).substr(1), rest);

  // Give liblo a copy with the simplified tags.
  Bytes normalised;
  normalised.reserve(bytes.size() + 4);
  append_string(normalised, "/");
  append_string(normalised, tags);
  normalised.insert(normalised.end(), rest.begin(), rest.end());
  const std::unique_ptr<std::remove_pointer_t<lo_message>, void (*)(lo_message)> decoded(
      lo_message_deserialise(normalised.data(), normalised.size(), nullptr), lo_message_free);
  if (!decoded) throw FormatError("an argument has non-zero padding or is too large");

  lo_arg** values = lo_message_get_argv(decoded.get());
  message.arguments.reserve(tags.size() - 1);
  for (size_t i = 1; i < tags.size(); ++i) message.arguments.push_back(to_argument(tags[i], values[i - 1]));
  return message;
}

void append_string(Bytes& bytes, std::string_view text) {
  const size_t start = bytes.size();
  bytes.resize(start + padded_size(text.size()), 0);
  std::copy(text.begin(), text.end(), bytes.data() + start);
}

Writer& Writer::restart(std::string_view address) {
  address_ = address;
  tags_.resize(1);
  payload_.clear();
  return *this;
}

Writer& Writer::integer(int32_t value) {
  tags_ += 'i';
  append_word(payload_, static_cast<uint32_t>(value));
  return *this;
}

Writer& Writer::real(float value) {
  tags_ += 'f';
  append_word(payload_, std::bit_cast<uint32_t>(value));
  return *this;
}

Writer& Writer::text(std::string_view value) {
  tags_ += 's';
  append_string(payload_, value.substr(0, value.find('\0')));
  return *this;
}

Writer& Writer::blob_of_floats(std::span<const float> values) {
  tags_ += 'b';
  append_word(payload_, static_cast<uint32_t>(values.size_bytes()));
  for (const float value : values) append_word(payload_, std::bit_cast<uint32_t>(value));
  return *this;
}

Writer& Writer::number(double value) {
  const bool exact = std::abs(value) < (1 << 24) && value == std::floor(value);
  return exact ? integer(static_cast<int32_t>(value)) : real(static_cast<float>(value));
}

ByteView Writer::bytes() {
  encoded_.clear();
  append_string(encoded_, address_);
  append_string(encoded_, tags_);
  encoded_.insert(encoded_.end(), payload_.begin(), payload_.end());
  return encoded_;
}

}  // namespace weft::osc

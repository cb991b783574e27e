#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "protocol/bytes.h"
#include "protocol/message.h"
#include "protocol/timetag.h"

// Packets as clients write them, encoded without the product's code.
namespace weft::test {

/// The numbers and strings in `arguments` go to the `tags` that carry data, in order.
osc::Bytes packet(const std::string& address, const std::string& tags,
                  const std::vector<osc::Argument>& arguments = {});
/// A message from a line such as `/fern/gain -6`, with numbers as floats.
osc::Bytes message(std::string_view line);
osc::Bytes bundle(osc::TimeTag time, const std::vector<osc::Bytes>& elements);

/// The reverse of `message`.
std::string line_of(const osc::Message& message);

/// Replies, in the order in which they came.
struct Replies : std::vector<osc::Message> {
  /// One line each.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Replies at_address(std::string_view address) const;
  /// The whole frames of one stream.
  [[nodiscard]] std::vector<std::vector<float>> frames(std::string_view address) const;
  /// A value of the last `/server/status`.
  [[nodiscard]] double status(const std::string& name) const;
};

}  // namespace weft::test

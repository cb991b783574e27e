#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "protocol/message.h"

namespace weft::osc {

/// Messages to apply together: a line of a text score, or a bundle of a binary one.
struct ScoreEvent {
  double seconds;
  std::vector<Message> messages;
  std::string location;  ///< "line 3" or "bundle 3", for errors
};

/// Events in order of time, and in the file's order where times are equal.
using Score = std::vector<ScoreEvent>;

/// Reads lines of `SECONDS ADDRESS ARG...`. Throws FormatError that names the line.
Score parse_text_score(std::string_view text);

/// Whether `bytes` start like a SuperCollider score: a series of bundles, each prefixed by its length.
bool is_binary_score(ByteView bytes);

/// Throws FormatError that names the bundle.
Score parse_binary_score(ByteView bytes);

}  // namespace weft::osc

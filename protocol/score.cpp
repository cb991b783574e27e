#include "protocol/score.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/text.h"
#include "base/warnings.h"
#include "protocol/error.h"
#include "protocol/packet.h"
#include "protocol/score_line.h"

namespace weft::osc {
namespace {

ScoreEvent to_event(std::vector<Argument> words, std::string location) {
  if (const auto* word = std::get_if<std::string>(words.data())) {
    throw FormatError(
        fmt::format("a line starts with its time in seconds, such as 1.5, not '{}'{}", printable(*word, 40),
                    word->find(',') != std::string::npos ? "; write decimals with a point" : ""));
  }
  const double seconds = std::get<double>(words[0]);
  if (!std::isfinite(seconds) || seconds < 0) throw FormatError("the time must be 0 or more seconds");
  const auto* address = words.size() > 1 ? std::get_if<std::string>(&words[1]) : nullptr;
  if (address == nullptr || !address->starts_with('/')) {
    throw FormatError("an address that starts with '/' must follow the time");
  }
  return {seconds, {Message{*address, {words.begin() + 2, words.end()}}}, std::move(location)};
}

/// sclang starts every score with `/g_new`, and by convention ends it with `/c_set 0 0` to mark its length.
bool is_meant_for_scsynth(const Message& message) {
  return message.address == "/g_new" || message == Message{"/c_set", {0.0, 0.0}};
}

Score sorted_by_time(Score score) {
  std::stable_sort(score.begin(), score.end(),
                   [](const ScoreEvent& a, const ScoreEvent& b) { return a.seconds < b.seconds; });
  return score;
}

}  // namespace

Score parse_text_score(std::string_view text) {
  Score score;
  for (int line = 1; !text.empty(); ++line) {
    const size_t end = std::min(text.find('\n'), text.size());
    try {
      std::string location = fmt::format("line {}", line);
      const WarningPlace place(location);
      std::vector<Argument> words = split_score_line(text.substr(0, end));
      if (!words.empty()) score.push_back(to_event(std::move(words), std::move(location)));
    } catch (const FormatError& error) {
      throw FormatError(fmt::format("line {}: {}", line, error.what()));
    }
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return sorted_by_time(std::move(score));
}

bool is_binary_score(ByteView bytes) {
  return bytes.size() >= 12 && std::memcmp(bytes.data() + 4, "#bundle", 8) == 0;
}

Score parse_binary_score(ByteView bytes) {
  Score score;
  for (int bundle = 1; !bytes.empty(); ++bundle) {
    const std::string location = fmt::format("bundle {}", bundle);
    try {
      if (bytes.size() < 4 || read_word(bytes) > bytes.size() - 4) throw FormatError("the file is cut off");
      const size_t size = read_word(bytes);
      if (size > kMaxPacketBytes) throw FormatError(fmt::format("it is above {} bytes", kMaxPacketBytes));
      for (TimedMessages& group : decode_packet(bytes.subspan(4, size))) {
        std::erase_if(group.messages, is_meant_for_scsynth);
        const double seconds = static_cast<double>(group.time.ticks) / TimeTag::kTicksPerSecond;
        if (!group.messages.empty()) score.push_back({seconds, std::move(group.messages), location});
      }
      bytes = bytes.subspan(4 + size);
    } catch (const FormatError& error) {
      throw FormatError(fmt::format("{}: {}", location, error.what()));
    }
  }
  return sorted_by_time(std::move(score));
}

}  // namespace weft::osc

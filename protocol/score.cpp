#include "protocol/score.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/text.h"
#include "protocol/error.h"
#include "protocol/packet.h"

namespace weft::osc {
namespace {

constexpr std::string_view kBlanks = " \t\r";

std::string take_quoted(std::string_view& rest) {
  std::string text;
  for (size_t i = 1; i < rest.size(); ++i) {
    if (rest[i] == '"') {
      rest.remove_prefix(i + 1);
      return text;
    }
    if (rest[i] == '\\' && i + 1 < rest.size() && (rest[i + 1] == '"' || rest[i + 1] == '\\')) ++i;
    text += rest[i];
  }
  throw FormatError("a string has no closing quote");
}

std::vector<Argument> split_words(std::string_view rest) {
  std::vector<Argument> words;
  while (true) {
    rest.remove_prefix(std::min(rest.find_first_not_of(kBlanks), rest.size()));
    if (rest.empty() || rest[0] == '#') return words;
    if (rest[0] == '"') {
      words.emplace_back(take_quoted(rest));
      continue;
    }
    const std::string_view word = rest.substr(0, rest.find_first_of(kBlanks));
    if (word.starts_with("\u201C"))
      throw FormatError("use straight quotes (\") round a string, not curly ones");
    rest.remove_prefix(word.size());
    if (const auto number = parse_number(word)) {
      words.emplace_back(*number);
    } else {
      words.emplace_back(std::string(word));
    }
  }
}

ScoreEvent to_event(std::vector<Argument> words, std::string location) {
  if (const auto* word = std::get_if<std::string>(words.data())) {
    throw FormatError(
        fmt::format("a line starts with its time in seconds, such as 1.5, not '{:.40}'", *word));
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
      std::vector<Argument> words = split_words(text.substr(0, end));
      if (!words.empty()) score.push_back(to_event(std::move(words), fmt::format("line {}", line)));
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

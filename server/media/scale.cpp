#include "media/scale.h"

#include <cmath>

#include "base/assert.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"
#include "base/warnings.h"

namespace weft {
namespace {

constexpr int kMaxDegrees = 4096;

struct ScaleLine {
  size_t number;
  std::string_view text;
};

std::optional<double> parse_unsigned(std::string_view word) {
  return word.find_first_not_of("0123456789") == std::string_view::npos ? parse_number(word) : std::nullopt;
}

std::string_view first_word(std::string_view text) { return text.substr(0, text.find_first_of(" \t!")); }

/// Scala's rule is easy to miss, and its result is far from what was meant.
void warn_of_likely_slip(const ScaleLine& line, std::string_view word, double ratio) {
  constexpr double kLargestLikelyRatio = 16;
  const std::string_view remark = trim(line.text.substr(word.size()));
  const WarningPlace place(fmt::format("line {}", line.number));
  if (parse_unsigned(word) && !remark.starts_with('/') &&
      (ratio > kLargestLikelyRatio || lower_case(remark).starts_with("cent"))) {
    warn("'{0}' has no point, so it is the ratio {0}/1; for cents, write {0}.0", printable(word, 40));
  } else if (word.find('.') != std::string_view::npos &&
             (remark.starts_with('/') || lower_case(remark) == "hz")) {
    warn("'{}' has a point, so it is cents, and '{}' is ignored", printable(word, 40), printable(remark, 40));
  }
}

/// A value with a point is in cents, any other a ratio. A comment may follow.
double parse_pitch(const ScaleLine& line) {
  const std::string_view word = first_word(line.text);
  std::optional<double> ratio;
  if (word.find('.') != std::string_view::npos) {
    if (const auto cents = parse_number(word)) ratio = std::exp2(*cents / 1200);
  } else {
    const std::string_view numerator_text = word.substr(0, word.find('/'));
    const std::string_view rest = trim(line.text.substr(numerator_text.size()));
    const auto numerator = parse_unsigned(numerator_text);
    const auto denominator = rest.starts_with('/') ? parse_unsigned(first_word(trim(rest.substr(1)))) : 1.0;
    if (numerator && denominator) ratio = *numerator / *denominator;
  }
  if (!ratio || !std::isnormal(*ratio)) {
    throw Refusal(Fault::kFile, "line {}: '{}' is neither cents, such as 701.96, nor a ratio, such as 3/2",
                  line.number, printable(line.text, 40));
  }
  warn_of_likely_slip(line, word, *ratio);
  return *ratio;
}

AssetPtr scale_of_ratios(std::vector<double> ratios) {
  auto scale = std::make_shared<Scale>();
  scale->ratios = std::move(ratios);
  return scale;
}

AssetPtr load_scale(const AssetRequest& request) {
  if (lower_case(request.name).ends_with(".kbm")) {
    throw Refusal(Fault::kFile, "it is a keyboard map, which holds no pitches; give the .scl file");
  }
  return std::make_shared<Scale>(
      parse_scale(decode_text(read_file(request.path, limits::kMaxTextFileBytes))));
}

}  // namespace

double Scale::ratio(int degree) const {
  WEFT_ASSERT(degree >= 0 && !ratios.empty());
  const auto size = static_cast<int>(ratios.size());
  const int periods = degree / size;
  return std::pow(ratios.back(), periods) * (degree % size == 0 ? 1 : ratios[degree % size - 1]);
}

Scale parse_scale(std::string_view text) {
  std::vector<ScaleLine> lines;
  size_t number = 0;
  for (const std::string_view raw : split_lines(text)) {
    const ScaleLine line{++number, trim(raw)};
    if (!line.text.empty() && !line.text.starts_with('!')) lines.push_back(line);
  }
  // The description line may be blank, and so already dropped. In that case the first line is the count of
  // the lines after it.
  const bool described =
      lines.empty() || parse_unsigned(trim(lines[0].text.substr(0, lines[0].text.find('!')))) !=
                           static_cast<double>(lines.size() - 1);
  const size_t count_at = described ? 1 : 0;
  if (lines.size() <= count_at)
    throw Refusal(Fault::kFile, "it has no count of pitches, so it is not a Scala scale");
  const ScaleLine& count_line = lines[count_at];
  const double count = parse_unsigned(first_word(count_line.text)).value_or(0);
  if (count < 1 || count > kMaxDegrees) {
    throw Refusal(Fault::kFile, "line {}: expected the count of pitches, 1 to {}, not '{}'",
                  count_line.number, kMaxDegrees, printable(count_line.text, 40));
  }
  const std::span<const ScaleLine> pitches = std::span(lines).subspan(count_at + 1);
  if (static_cast<double>(pitches.size()) < count) {
    throw Refusal(Fault::kFile, "line {} promises {} pitches, but {} follow", count_line.number, count,
                  pitches.size());
  }
  Scale scale;
  for (const ScaleLine& line : pitches.first(static_cast<size_t>(count)))
    scale.ratios.push_back(parse_pitch(line));
  const std::span<const ScaleLine> rest = pitches.subspan(scale.ratios.size());
  if (!rest.empty() && std::isdigit(static_cast<unsigned char>(rest[0].text[0])) != 0) {
    warn("line {} promises {} pitches, so those from line {} on are left out", count_line.number, count,
         rest[0].number);
  }
  constexpr double kSmallestLikelyPeriod = 1.003;  // 5 cents
  if (scale.ratios.back() < kSmallestLikelyPeriod && scale.ratios.back() > 1) {
    warn(
        "line {}: the scale repeats every {:.3g} cents, as a number with a point is cents; write a ratio as "
        "2/1",
        pitches[scale.ratios.size() - 1].number, 1200 * std::log2(scale.ratios.back()));
  }
  return scale;
}

const AssetFormat& scale_format() {
  static const AssetFormat format{
      "scale",
      load_scale,
      {{"pentatonic",
        [](double) {
          return scale_of_ratios({6. / 5, 4. / 3, 3. / 2, 9. / 5, 2});
        }},
       {"major",
        [](double) {
          return scale_of_ratios({9. / 8, 5. / 4, 4. / 3, 3. / 2, 5. / 3, 15. / 8, 2});
        }},
       {"chromatic", [](double) { return scale_of_ratios({std::exp2(1. / 12)}); }},
       {"fifths", [](double) {
          return scale_of_ratios({3. / 2, 2});
        }}}};
  return format;
}

}  // namespace weft

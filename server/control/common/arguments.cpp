#include "control/common/arguments.h"

#include <algorithm>
#include <cmath>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/warnings.h"
#include "protocol/error.h"

namespace weft {
namespace {

std::string describe_argument(const osc::Argument& argument) {
  if (const auto* text = std::get_if<std::string>(&argument))
    return fmt::format("the text '{}'", printable(*text, 60));
  if (const auto* number = std::get_if<double>(&argument)) return fmt::format("the number {:g}", *number);
  return fmt::format("of OSC type '{}'", std::get<osc::Opaque>(argument).tag);
}

bool has_decimal_comma(const osc::Argument& argument) {
  const auto* text = std::get_if<std::string>(&argument);
  return text != nullptr && std::ranges::count(*text, ',') == 1 && !text->ends_with(',') &&
         text->find_first_not_of("+-0123456789,") == std::string::npos;
}

float check_field(const Field& field, const osc::Argument& argument, Counts counts) {
  if (argument == kUnchanged) return NAN;
  const auto* word = std::get_if<std::string>(&argument);
  if (field.type == FieldType::kChoice && word != nullptr) {
    const auto found = std::find(field.choices.begin(), field.choices.end(), lower_case(trim(*word)));
    if (found != field.choices.end()) return static_cast<float>(found - field.choices.begin());
    if (!numeric_value(argument))
      throw Refusal(Fault::kValue, "'{}' is not one of {}", printable(*word, 60), join(field.choices, ", "));
  }
  if (field.type == FieldType::kToggle && word != nullptr) {
    const std::string lower = lower_case(trim(*word));
    if (lower == "true" || lower == "on") return 1;
    if (lower == "false" || lower == "off") return 0;
  }
  const std::string_view what = field.label == "VALUE" ? "the value" : std::string_view(field.label);
  double value = number_argument(argument, what);
  const bool keeps_fraction = field.type == FieldType::kReal ||
                              (field.type == FieldType::kCount && counts == Counts::kMayBeFractional);
  value = clamp_and_warn(value, field.min, field.max, what);
  if (!keeps_fraction && value != std::round(value)) {
    warn("{} must be whole, so {:g} is rounded to {:g}", what, value, std::round(value) + 0.0);
    value = std::round(value);
  }
  return static_cast<float>(value) + 0.0F;  // no negative zero
}

}  // namespace

std::optional<double> numeric_value(const osc::Argument& argument) {
  if (const auto* number = std::get_if<double>(&argument)) return *number;
  const auto* text = std::get_if<std::string>(&argument);
  return text != nullptr ? parse_number(trim(*text)) : std::nullopt;
}

bool is_bang(const osc::Argument& argument) {
  if (const auto* text = std::get_if<std::string>(&argument)) return lower_case(*text) == "bang";
  return argument == osc::Argument(osc::Opaque{'N'}) || argument == osc::Argument(osc::Opaque{'I'});
}

double number_argument(const osc::Argument& argument, std::string_view what) {
  const std::optional<double> number = numeric_value(argument);
  if (!number) {
    throw Refusal(Fault::kType, "{} must be a number, not {}{}", what, describe_argument(argument),
                  has_decimal_comma(argument) ? "; write decimals with a point" : "");
  }
  if (!std::isfinite(*number)) {
    throw Refusal(Fault::kValue, "{} must be finite, not {}", what, std::isnan(*number) ? "NaN" : "infinity");
  }
  return *number;
}

double clamped_argument(const osc::Argument& argument, std::string_view what, double min, double max) {
  return clamp_and_warn(number_argument(argument, what), min, max, what);
}

const std::string& text_argument(const osc::Argument& argument, std::string_view what) {
  const auto* text = std::get_if<std::string>(&argument);
  if (text == nullptr)
    throw Refusal(Fault::kType, "{} must be text, not {}", what, describe_argument(argument));
  return *text;
}

std::string name_argument(const osc::Argument& argument, std::string_view what) {
  return std::holds_alternative<double>(argument) ? fmt::format("{:.9g}", number_argument(argument, what))
                                                  : text_argument(argument, what);
}

double glide_argument(const osc::Argument& argument) {
  return clamped_argument(argument, "SECONDS", 0, limits::kMaxGlideSeconds);
}

osc::Bytes write_message(std::string_view address, Arguments arguments) {
  osc::Writer writer(address);
  for (const osc::Argument& argument : arguments) {
    if (const auto* text = std::get_if<std::string>(&argument)) {
      writer.text(*text);
    } else {
      writer.number(std::clamp(std::get<double>(argument), -3e38, 3e38));  // within a float's range
    }
  }
  const osc::ByteView bytes = writer.bytes();
  return {bytes.begin(), bytes.end()};
}

std::string file_argument(const Entry& entry, const osc::Argument& argument) {
  // A parameter whose default is written without `builtin:` offers its built-ins as a list of choices. Like
  // any other choice, one of those may be given by its index.
  if (entry.default_file.empty() || entry.default_file.starts_with("builtin:") ||
      !std::holds_alternative<double>(argument)) {
    return text_argument(argument, "FILE");
  }
  const std::vector<AssetFormat::Builtin>& builtins = entry.fields[0].format->builtins;
  const double index = clamped_argument(argument, "the index", 0, static_cast<double>(builtins.size() - 1));
  return builtins[std::lround(index)].name;
}

osc::Pattern make_pattern(std::string_view text) {
  try {
    return osc::Pattern(text);
  } catch (const osc::FormatError& error) {
    throw Refusal(text.size() > osc::kMaxPatternLength ? Fault::kLimit : Fault::kValue, "{}", error.what());
  }
}

bool is_pressed(Arguments arguments) {
  if (arguments.size() > 1)
    throw Refusal(Fault::kType, "it takes no arguments, but got {}", arguments.size());
  return arguments.empty() || is_bang(arguments[0]) || number_argument(arguments[0], "a button's value") != 0;
}

std::vector<float> check_values(const Entry& entry, Arguments arguments, Counts counts) {
  const bool is_action = entry.kind == Entry::Kind::kAction;
  const size_t given = arguments.size();
  if (entry.is_list()) {
    if (given > entry.list_capacity) {
      throw Refusal(Fault::kLimit, "it takes at most {} values, but got {}", entry.list_capacity, given);
    }
  } else if (given != entry.fields.size() && (given != entry.required || (given == 0 && !is_action))) {
    throw Refusal(Fault::kType, "it takes {}, but got {} argument{}",
                  entry.fields.size() == 1 ? "one value" : entry.signature(), given, given == 1 ? "" : "s");
  }
  std::vector<float> values(is_action || entry.is_list() ? given : entry.fields.size(), NAN);
  for (size_t i = 0; i < given; ++i) values[i] = check_field(entry.field_at(i), arguments[i], counts);
  return values;
}

}  // namespace weft

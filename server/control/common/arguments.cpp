#include "control/common/arguments.h"

#include <algorithm>
#include <cmath>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "protocol/error.h"

namespace weft {
namespace {

std::string describe_argument(const osc::Argument& argument) {
  if (const auto* text = std::get_if<std::string>(&argument))
    return fmt::format("the text '{}'", printable(*text, 60));
  if (const auto* number = std::get_if<double>(&argument)) return fmt::format("the number {:g}", *number);
  return fmt::format("of OSC type '{}'", std::get<osc::Opaque>(argument).tag);
}

float check_field(const Field& field, const osc::Argument& argument, Counts counts) {
  if (argument == kUnchanged) return NAN;
  const auto* word = std::get_if<std::string>(&argument);
  if (field.type == FieldType::kChoice && word != nullptr) {
    const auto found = std::find(field.choices.begin(), field.choices.end(), lower_case(*word));
    if (found != field.choices.end()) return static_cast<float>(found - field.choices.begin());
    throw Refusal(Fault::kValue, "'{}' is not one of {}", printable(*word, 60), join(field.choices, ", "));
  }
  double value =
      number_argument(argument, field.label == "VALUE" ? "the value" : std::string_view(field.label));
  const bool keeps_fraction = field.type == FieldType::kReal ||
                              (field.type == FieldType::kCount && counts == Counts::kMayBeFractional);
  if (!keeps_fraction) value = std::round(value);
  return static_cast<float>(std::clamp<double>(value, field.min, field.max)) + 0.0F;  // no negative zero
}

}  // namespace

double number_argument(const osc::Argument& argument, std::string_view what) {
  const auto* number = std::get_if<double>(&argument);
  if (number == nullptr)
    throw Refusal(Fault::kType, "{} must be a number, not {}", what, describe_argument(argument));
  if (!std::isfinite(*number)) {
    throw Refusal(Fault::kValue, "{} must be finite, not {}", what, std::isnan(*number) ? "NaN" : "infinity");
  }
  return *number;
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
  return std::clamp(number_argument(argument, "SECONDS"), 0.0, limits::kMaxGlideSeconds);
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
  const double index = std::round(number_argument(argument, "the index"));
  return builtins[static_cast<size_t>(std::clamp(index, 0.0, static_cast<double>(builtins.size() - 1)))].name;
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
  // Nil and impulse are how OSCQuery's clients press a button.
  if (!arguments.empty() &&
      (arguments[0] == osc::Argument(osc::Opaque{'N'}) || arguments[0] == osc::Argument(osc::Opaque{'I'})))
    return true;
  return arguments.empty() || number_argument(arguments[0], "a button's value") != 0;
}

std::vector<float> check_values(const Entry& entry, Arguments arguments, Counts counts) {
  const size_t given = arguments.size();
  if (entry.is_list()) {
    if (given > entry.list_capacity) {
      throw Refusal(Fault::kLimit, "it takes at most {} values, but got {}", entry.list_capacity, given);
    }
  } else if (given != entry.fields.size() &&
             (entry.kind != Entry::Kind::kAction || given != entry.required)) {
    throw Refusal(Fault::kType, "it takes {}, but got {} argument{}",
                  entry.fields.size() == 1 ? "one value" : entry.signature(), given, given == 1 ? "" : "s");
  }
  std::vector<float> values(given);
  for (size_t i = 0; i < given; ++i) values[i] = check_field(entry.field_at(i), arguments[i], counts);
  return values;
}

}  // namespace weft

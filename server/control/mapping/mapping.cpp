#include "control/mapping/mapping.h"

#include <algorithm>
#include <map>

#include "base/limits.h"
#include "base/random.h"
#include "base/text.h"
#include "base/toml_file.h"
#include "base/units.h"

namespace weft {
namespace {

constexpr size_t kMaxMappingArguments = 96;
constexpr size_t kMaxMappingTextBytes = 600;

/// The arguments that follow each option's name.
class OptionList {
 public:
  explicit OptionList(Arguments arguments) {
    const auto names_option = [](const osc::Argument& argument) {
      const auto* word = std::get_if<std::string>(&argument);
      return word != nullptr && std::ranges::count(Mapping::option_names(), lower_case(*word)) > 0;
    };
    while (!arguments.empty()) {
      const std::string name = lower_case(text_argument(arguments[0], "an option's name"));
      if (!names_option(arguments[0])) {
        throw Refusal(Fault::kValue, "there is no option '{}'; the nearest is '{}'", printable(name, 40),
                      nearest_word(name, Mapping::option_names()));
      }
      if (arguments.size() < 2) throw Refusal(Fault::kType, "'{}' needs a value", name);
      // The first value may be any word. After it, only `with` takes words.
      size_t end = 2;
      while (end < arguments.size() &&
             (name == "with" ? !names_option(arguments[end]) : numeric_value(arguments[end]).has_value()))
        ++end;
      if (!values_.emplace(name, arguments.subspan(1, end - 1)).second)
        throw Refusal(Fault::kValue, "'{}' is given twice", name);
      arguments = arguments.subspan(end);
    }
  }

  [[nodiscard]] Arguments all(const std::string& name) const {
    return values_.contains(name) ? values_.at(name) : Arguments();
  }

  [[nodiscard]] std::optional<osc::Argument> one(const std::string& name) const {
    if (all(name).size() > 1) throw Refusal(Fault::kType, "'{}' takes one value", name);
    return all(name).empty() ? std::nullopt : std::optional(all(name)[0]);
  }

  [[nodiscard]] std::optional<double> number(const std::string& name, double low, double high) const {
    return one(name) ? std::optional(clamped_argument(*one(name), name, low, high)) : std::nullopt;
  }

  /// 0 if it is not given.
  [[nodiscard]] int choice(const std::string& name, const std::vector<std::string>& choices) const {
    if (!one(name)) return 0;
    const std::string word = lower_case(text_argument(*one(name), name));
    const auto found = std::ranges::find(choices, word);
    if (found == choices.end())
      throw Refusal(Fault::kValue, "{} '{}' is not one of {}", name, printable(word, 40),
                    join(choices, ", "));
    return static_cast<int>(found - choices.begin());
  }

  /// What `take` or `put` gives for `route`, counted from 0. Past their last value they count on by one.
  [[nodiscard]] size_t place(const std::string& name, size_t route) const {
    const Arguments given = all(name);
    if (given.empty()) return route;
    const size_t last = std::min(route, given.size() - 1);
    const double place = std::round(number_argument(given[last], name));
    if (place < 1 || place > 1e6)
      throw Refusal(Fault::kValue, "'{}' counts from 1, so it cannot be {:g}", name, place);
    return static_cast<size_t>(place) - 1 + route - last;
  }

  /// The range that `in` or `out` gives for `route`. Their last pair also serves all further routes.
  [[nodiscard]] std::optional<Mapping::Range> range(const std::string& name, size_t route) const {
    const Arguments given = all(name);
    if (given.size() % 2 != 0) throw Refusal(Fault::kType, "'{}' takes pairs of LO HI", name);
    if (given.empty()) return std::nullopt;
    const size_t first = std::min(2 * route, given.size() - 2);
    const auto end = [&](size_t i) { return std::clamp(number_argument(given[i], name), -1e12, 1e12); };
    return Mapping::Range{end(first), end(first + 1)};
  }

 private:
  std::map<std::string, Arguments> values_;
};

void check_size(Arguments arguments) {
  size_t bytes = 0;
  for (const osc::Argument& argument : arguments) {
    const auto* word = std::get_if<std::string>(&argument);
    if (word != nullptr)
      bytes += toml_quoted(*word).size() + 2;  // also refuses what a saved state could not hold
    if (word == nullptr) number_argument(argument, "a mapping's value");
  }
  if (arguments.size() <= kMaxMappingArguments && bytes <= kMaxMappingTextBytes) return;
  throw Refusal(Fault::kLimit, "a mapping may have {} arguments, and {} bytes of text", kMaxMappingArguments,
                kMaxMappingTextBytes);
}

void read_routes(const OptionList& options, Mapping& mapping) {
  const size_t count = std::max({options.all("take").size(), options.all("put").size(), size_t{1}});
  for (size_t i = 0; i < count; ++i) {
    const Mapping::Route& route = mapping.routes.emplace_back(
        Mapping::Route{options.place("take", i), options.place("put", i),
                       options.range("in", i).value_or(Mapping::Range{}), options.range("out", i)});
    if (route.in.low == route.in.high) throw Refusal(Fault::kValue, "'in' needs two different ends");
    if (mapping.curve == Mapping::Curve::kExponential && route.out && route.out->low * route.out->high <= 0) {
      throw Refusal(Fault::kValue, "an exponential curve needs both ends of 'out' on one side of 0");
    }
  }
}

}  // namespace

const std::vector<std::string>& Mapping::option_names() {
  static const std::vector<std::string> names = {"take",   "put",   "in",   "out",   "curve",
                                                 "smooth", "when",  "with", "every", "trigger",
                                                 "reduce", "shape", "rate", "phase", "yield"};
  return names;
}

Mapping Mapping::parse(Arguments arguments) {
  check_size(arguments);
  Mapping mapping{{arguments.begin(), arguments.end()}, name_argument(arguments[0], "NAME")};
  if (!is_plain_name(mapping.name)) {
    throw Refusal(Fault::kValue, "'{}' is no name for a mapping: use 1 to {} of a-z, A-Z, 0-9, _ and -",
                  printable(mapping.name, 64), limits::kMaxNameLength);
  }
  mapping.source = text_argument(arguments[1], "SOURCE");
  mapping.target = text_argument(arguments[2], "TARGET");
  if (lower_case(mapping.source) == "lfo") {
    mapping.kind = Source::kLfo;
  } else if (!mapping.source.starts_with('/')) {
    throw Refusal(Fault::kValue, "SOURCE must be an address or lfo, not '{}'", printable(mapping.source, 64));
  } else if (osc::is_pattern(mapping.source)) {
    mapping.source_pattern = make_pattern(mapping.source);
  }

  const OptionList options(arguments.subspan(3));
  if (options.one("curve") && numeric_value(*options.one("curve"))) {
    mapping.power = *options.number("curve", 0.01, 100);
  } else {
    mapping.curve = static_cast<Curve>(options.choice("curve", {"linear", "exponential", "fader"}));
  }
  read_routes(options, mapping);
  mapping.when = options.one("when");
  mapping.with.assign(options.all("with").begin(), options.all("with").end());
  mapping.smooth_seconds = options.number("smooth", 0, 600000).value_or(0) / 1000;
  mapping.every_seconds = options.number("every", 0, 600000).value_or(0) / 1000;
  mapping.trigger = options.number("trigger", 0.001, 1);
  mapping.reduce =
      static_cast<Reduce>(options.choice("reduce", {"none", "mean", "min", "max", "spread", "count"}));
  mapping.shape =
      static_cast<Shape>(options.choice("shape", {"sine", "triangle", "saw", "square", "random"}));
  mapping.rate_hz = options.number("rate", 0, 20).value_or(mapping.rate_hz);
  mapping.phase = options.number("phase", 0, 1).value_or(0);
  mapping.yields = options.number("yield", 0, 1).value_or(0) >= 0.5;
  return mapping;
}

std::string Mapping::toml() const {
  std::string text = fmt::format("\n[mapping.{}]\nsource = {}\ntarget = {}\n", name, toml_quoted(source),
                                 toml_quoted(target));
  const OptionList given(Arguments(arguments).subspan(3));
  for (const std::string& option : option_names()) {
    std::vector<std::string> words;
    for (const osc::Argument& argument : given.all(option)) {
      const auto* word = std::get_if<std::string>(&argument);
      words.push_back(word != nullptr ? toml_quoted(*word) : fmt::format("{}", std::get<double>(argument)));
    }
    if (!words.empty()) text += fmt::format("{} = [{}]\n", option, join(words, ", "));
  }
  return text;
}

double Mapping::Route::position_of(double value) const {
  return std::clamp((value - in.low) / (in.high - in.low), 0.0, 1.0);
}

Mapping::Range Mapping::default_range(const Field& field) const {
  constexpr double kFaderTopDb = 6;
  const bool has_fader_top = curve == Curve::kFader && field.unit == "dB" && field.min < kFaderTopDb;
  return {field.min, has_fader_top ? std::min<double>(field.max, kFaderTopDb) : field.max};
}

bool Mapping::goes_round(const Route& route, const Field& field) const {
  // An encoder's range stops one step short of the circle, as 0 to 359 does. This allows for 24 steps.
  constexpr double kLeastSpanDeg = 345;
  const Range out = route.out.value_or(default_range(field));
  const bool source_can_wrap = kind != Source::kLfo || shape == Shape::kSaw;
  return field.wraps && source_can_wrap && std::abs(out.high - out.low) >= kLeastSpanDeg;
}

double Mapping::value_at(double position, Range out, bool in_decibels) const {
  if (curve == Curve::kFader) {
    // The amplitude goes with the square of the position, so the middle is 12 dB below the top.
    if (out.low > out.high) return value_at(1 - position, {out.high, out.low}, in_decibels);
    if (!in_decibels) return mix(out.low, out.high, position * position);
    return position > 0 ? std::max(out.high + 40 * std::log10(position), out.low) : out.low;
  }
  if (curve == Curve::kPower || out.high == 0) return mix(out.low, out.high, std::pow(position, power));
  // A target's own range may start at 0, where an exponential curve cannot. Start 60 dB below its top.
  const double low = out.low * out.high > 0 ? out.low : out.high / 1000;
  return low * std::pow(out.high / low, position);
}

double Mapping::lfo_at(double seconds) const {
  double whole = 0;
  const double turn = std::modf(seconds * rate_hz + phase, &whole);
  const auto level = [&](double cycle) {
    return double{Random(hash_text(name, 0), static_cast<uint64_t>(cycle)).uniform()};
  };
  const std::array waves = {(1 - std::cos(2 * kPi * turn)) / 2, 1 - std::abs(1 - 2 * turn), turn,
                            std::floor(2 * turn),
                            mix(level(whole), level(whole + 1), turn * turn * (3 - 2 * turn))};
  return waves[static_cast<size_t>(shape)];
}

}  // namespace weft

#include "instruments/spray/table.h"

#include <fmt/format.h>

#include "base/units.h"

namespace weft::spray {
namespace {

constexpr const char* kPresets = "flat rise fall arch dip swell decay wave";

std::vector<float> preset_curve(int preset) {
  std::vector<float> curve(preset == 0 ? 1 : 33);
  for (size_t i = 0; i < curve.size(); ++i) {
    const double x = static_cast<double>(i) / 32;
    const std::array heights = {1.0,
                                x,
                                1 - x,
                                4 * x * (1 - x),
                                1 - 4 * x * (1 - x),
                                std::pow(x, 4),
                                std::pow(1 - x, 4),
                                (1 + std::sin(2 * kPi * x)) / 2};
    curve[i] = static_cast<float>(heights[preset]);
  }
  return curve;
}

}  // namespace

SprayTable::SprayTable() : InstrumentTable(-6, 360, 180) {
  added_in_release(2, {stereo_width});
  opening_action = {fire, {}};
  entry(width.index).description = "Scales the events' azimuths: at 360 they are as generated.";
  entry(height.index).description = "Scales the events' elevations: at 180 they are as generated.";
}

SprayTable::GeneratorParams SprayTable::generator(const std::string& name, float limit, const char* unit,
                                                  Generator initial, const std::string& text) {
  const Field field = reals(-limit, limit, unit);
  const GeneratorParams params{
      param(name + "/add", field.unit == "deg" ? angles(limit) : field, {initial.add},
            text + " It is `add` + `function`(`mult` x `curve`)."),
      param(name + "/mult", field, {initial.mult}, "Scales the curve."),
      choice(name + "/function", "linear rand rand2",
             "Takes the scaled curve as it is, at random up to it, or at random either side of 0."),
      choice(name + "/preset", kPresets, "Sets the `curve` of generator G."),
      list(name + "/curve V", reals(0, 1), kMaxCurvePoints, {1}, "Heights, evenly spaced over the group."),
      toggle(name + "/invert", false, "Turns the curve upside down."),
      toggle(name + "/reverse", false, "Reads the curve backward.")};
  entry(params.function.index).defaults = {static_cast<float>(initial.function)};
  entry(params.preset.index).implies = [curve = params.curve.index](std::span<const float> choice,
                                                                    const Asset*) {
    return std::vector<Write>{{curve, preset_curve(static_cast<int>(choice[0]))}};
  };
  for (const Param shared : {params.preset, params.curve, params.invert, params.reverse}) {
    entry(shared.index).family = "G" + entry(shared.index).name.substr(name.size());
  }
  return params;
}

std::vector<Field> SprayTable::edit_fields() {
  std::vector<Field> fields = event_fields();
  fields.insert(fields.begin(), counts(0, kMaxEvents));
  return fields;
}

GroupSettings SprayTable::group_settings(const Values& values) const {
  GroupSettings settings{{}, values(max_gain), values.on(delay)};
  for (size_t i = 0; i < generators.size(); ++i) {
    const GeneratorParams& params = generators[i];
    settings.generators[i] = {
        values(params.add),       values(params.mult),      values.choice<Function>(params.function),
        values.all(params.curve), values.on(params.invert), values.on(params.reverse)};
  }
  return settings;
}

std::string SprayTable::warning(const Values& values) const {
  if (values.choice<Mode>(mode) != Mode::kTime) return {};
  constexpr int kProbes = 256;
  const Generator interval = group_settings(values).generators[kInterval];
  Random random;
  double total = 0;
  for (int i = 0; i < kProbes; ++i)
    total += std::max(interval((i + 0.5) / kProbes, random), GroupGenerator::kShortestIntervalSeconds);
  if (values(duration) * kProbes / total <= kMaxEvents) return {};
  return fmt::format("a group this long plays whole, but only its first {} events are kept", kMaxEvents);
}

const SprayTable& table() {
  static const SprayTable instance;
  return instance;
}

}  // namespace weft::spray

#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "params/entry.h"
#include "protocol/message.h"
#include "protocol/pattern.h"

namespace weft {

using Arguments = std::span<const osc::Argument>;

/// Stands for one of a parameter's values, and leaves that as it is. Only the server's own messages can hold
/// it.
inline const osc::Argument kUnchanged = osc::Opaque{0};

/// Encodes a reply. Each argument must be text or a number.
osc::Bytes write_message(std::string_view address, Arguments arguments);

/// The value of a number, or of text that spells one.
std::optional<double> numeric_value(const osc::Argument& argument);
/// Whether it says only that something happened: nil, an impulse, or the `bang` of Pd and Max.
bool is_bang(const osc::Argument& argument);

// All of these throw Refusal. `what` names the argument for the user.

/// A number, or text that spells one, as some controllers send. Refuses NaN and infinity.
double number_argument(const osc::Argument& argument, std::string_view what);
/// The same within `min` to `max`, with a warning if it was not.
double clamped_argument(const osc::Argument& argument, std::string_view what, double min, double max);
/// The SECONDS of a glide, clamped to their limits.
double glide_argument(const osc::Argument& argument);
const std::string& text_argument(const osc::Argument& argument, std::string_view what);
/// Text, or a number turned into text: Pd and Max send a name such as `7` as a number.
std::string name_argument(const osc::Argument& argument, std::string_view what);
/// A file's name, or a built-in's name or index.
std::string file_argument(const Entry& entry, const osc::Argument& argument);
osc::Pattern make_pattern(std::string_view text);

/// For an action or a command that takes no arguments. A button sends 1 when it is pressed and 0 when it is
/// released, so this is true for no argument, a bang or a non-zero number, and false for 0.
bool is_pressed(Arguments arguments);

/// A count that was stopped in the middle of a glide has a fraction, and a journal must keep that.
enum class Counts { kRounded, kMayBeFractional };

/// The values for a parameter or an action, rounded and clamped as its fields say, with a warning
/// if that changed them. Those that a parameter may go without are NaN if they are missing.
std::vector<float> check_values(const Entry& entry, Arguments arguments, Counts counts = Counts::kRounded);

}  // namespace weft

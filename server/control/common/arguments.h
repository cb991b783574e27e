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

/// In place of one of a parameter's values: leave it as it is. No packet can say this.
inline const osc::Argument kUnchanged = osc::Opaque{0};

/// For a reply. It must be text or a number.
void append_argument(osc::Writer& writer, const osc::Argument& argument);

// All of these throw Refusal. `what` names the argument for the user.

/// Finite.
double number_argument(const osc::Argument& argument, std::string_view what);
const std::string& text_argument(const osc::Argument& argument, std::string_view what);
/// Text, or a number as Pd and Max send what looks like one.
std::string name_argument(const osc::Argument& argument, std::string_view what);
/// A file's name, or a built-in's name or index.
std::string file_argument(const Entry& entry, const osc::Argument& argument);
osc::Pattern make_pattern(std::string_view text);

/// For what takes no arguments: true for none, or for one non-zero number; false for a button's 0.
bool is_pressed(Arguments arguments);

/// The values for a parameter or an action, rounded and clamped as its fields say.
/// A count that is under way in a glide is not `whole`.
std::vector<float> check_values(const Entry& entry, Arguments arguments, bool whole = true);

}  // namespace weft

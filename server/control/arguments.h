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

// All of these throw Refusal. `what` names the argument for the user.

/// Finite.
double number_argument(const osc::Argument& argument, std::string_view what);
const std::string& text_argument(const osc::Argument& argument, std::string_view what);
/// A file's name, or a built-in's name or index.
std::string file_argument(const Entry& entry, const osc::Argument& argument);
osc::Pattern make_pattern(std::string_view text);

/// For what takes no arguments: true for none, or for one non-zero number; false for a button's 0.
bool is_pressed(Arguments arguments);

/// The values for a parameter or an action, rounded and clamped as its fields say.
std::vector<float> check_values(const Entry& entry, Arguments arguments);

}  // namespace weft

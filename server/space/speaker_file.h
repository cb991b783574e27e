#pragma once

#include <string_view>
#include <vector>

#include "space/speakers.h"

// All of these throw Refusal that names the fault, or the feature that cannot be played.
namespace weft {

/// Detects the format from the text, not from the file's name.
std::vector<Speaker> parse_speakers(std::string_view text);

std::vector<Speaker> parse_toml_speakers(std::string_view text);
/// The IEM Plug-in Suite's JSON.
std::vector<Speaker> parse_iem_speakers(std::string_view text);
/// SpatGRIS up to version 3, and the SoundScape Renderer's ASD.
std::vector<Speaker> parse_xml_speakers(std::string_view text);

/// Converts `number` to a channel number. Throws unless it is a whole number of a plausible size.
int to_channel_number(double number);

}  // namespace weft

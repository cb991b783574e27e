#pragma once

#include "media/sound.h"

namespace weft {

/// The sounds that stand in for `count` live inputs. A single input gets the file as a parameter would, and
/// several get a channel each. The file may be a pipe. Throws Refusal.
std::vector<std::shared_ptr<const Sound>> load_input_file(const std::string& name, int count,
                                                          double sample_rate);

}  // namespace weft

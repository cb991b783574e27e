#pragma once

#include "control/scene_file/scene.h"
#include "control/tree/address_tree.h"
#include "device/audio_output.h"
#include "net/network.h"

namespace weft {

/// Where the server listens, what it plays and on what, and one command to try.
void print_startup_banner(const Network& network, const AudioOutput& output, const Settings& settings,
                          const AddressTree& tree);

}  // namespace weft

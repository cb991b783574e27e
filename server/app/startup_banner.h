#pragma once

#include "control/scene_file/scene.h"
#include "control/tree/address_tree.h"
#include "device/output.h"
#include "net/network.h"

namespace weft {

/// Where the server listens, what it plays and on what, and one command to try.
void print_startup_banner(const Network& network, const Output& output, const Settings& settings,
                          const AddressTree& tree);

}  // namespace weft

#pragma once

#include "control/directory.h"
#include "control/scene.h"
#include "device/output.h"
#include "net/network.h"

namespace weft {

/// Where the server listens, what it plays and on what, and one command to try.
void print_greeting(const Network& network, const Output& output, const Settings& settings,
                    const Directory& directory);

}  // namespace weft

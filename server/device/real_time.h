#pragma once

#include <span>
#include <string>

#include "platform/thread.h"

namespace weft {

/// Gives `audio_thread` real-time priority unless its sound server has done so, gives `helpers` the same
/// priority, and locks the process's memory. Where the limits forbid real time it asks rtkit, which may
/// block. Returns advice for the user if anything was denied.
std::string request_real_time(platform::ThreadId audio_thread, std::span<const platform::ThreadId> helpers);

/// True once after priority that came from rtkit was given up, because a thread overran its time.
bool real_time_was_revoked();

}  // namespace weft

#pragma once

#include <pthread.h>

namespace weft {

/// Gives `thread` real-time priority, unless it has that already. False where that is not allowed.
bool raise_priority(pthread_t thread);
/// Keeps every page that the process touches out of swap. False where that is not allowed without limit.
bool lock_memory();

}  // namespace weft

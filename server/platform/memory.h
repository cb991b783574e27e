#pragma once

#include <cstddef>

namespace weft::platform {

enum class MemoryLock { kLocked, kDenied, kUnsupported };

/// Keeps every page that the process touches, now or later, out of swap. It is denied unless the process
/// may lock any amount, because under a limit some later allocation would fail.
/// Thread-safe: yes. Real-time safe: no.
MemoryLock lock_memory();

/// Creates `bytes` of zeroed memory with no name, to be mapped here and in a child process. Returns a
/// descriptor that the caller must close, or -1.
/// Thread-safe: yes. Real-time safe: no.
int create_shared_memory(size_t bytes);

}  // namespace weft::platform

#pragma once

#include "platform/thread.h"

namespace weft::platform {

/// Asks rtkit, the service through which desktops give out real-time priority, to raise `thread` to
/// `priority` or to the highest that it grants. False if it refuses, or if there is none.
///
/// rtkit insists on a limit to how long such a thread may run without sleeping, at which the kernel kills the
/// process. So shortly before that, all of these threads are put back to normal priority.
/// Thread-safe: no. Real-time safe: no; it may block for seconds.
bool ask_rtkit(ThreadId thread, int priority);

/// Whether that has happened since the last call. It is reported only some seconds later, when it is worth
/// asking again.
/// Thread-safe: no. Real-time safe: no.
bool take_rtkit_overrun();

}  // namespace weft::platform

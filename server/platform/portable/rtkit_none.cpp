#include "platform/rtkit.h"

// For builds without libsystemd, through which D-Bus is reached.
namespace weft::platform {

bool ask_rtkit(ThreadId /*thread*/, int /*priority*/) { return false; }
bool take_rtkit_overrun() { return false; }

}  // namespace weft::platform

#pragma once

#include <pthread.h>

namespace weft::platform {

/// Names the calling thread for debuggers and `top`. `name` has at most 15 characters. Only Linux and macOS
/// keep it.
/// Thread-safe: yes. Real-time safe: no.
void set_thread_name(const char* name);

/// Makes the calling thread give way to the control thread, for slow background work.
/// Thread-safe: yes. Real-time safe: no.
void lower_thread_priority();

/// Gives `thread` real-time priority, unless it already has it. Returns false if the system forbids that.
/// Thread-safe: yes. Real-time safe: no, so an audio callback should call it only once.
bool raise_thread_priority(pthread_t thread);

/// The number of processors that this process may run on, at least 1.
/// Thread-safe: yes. Real-time safe: no.
int usable_processors();

/// Tells the processor that the caller is in a spin loop, and pauses for some tens of nanoseconds.
/// Thread-safe: yes. Real-time safe: yes.
inline void spin_hint() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("isb");  // `yield` takes no time on most cores, so a counted spin would end too soon
#endif
}

}  // namespace weft::platform

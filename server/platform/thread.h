#pragma once

#include <pthread.h>

#include <cstdint>

namespace weft::platform {

/// Names the calling thread for debuggers and `top`. `name` has at most 15 characters. Only Linux and macOS
/// keep it.
/// Thread-safe: yes. Real-time safe: yes; it makes at most one system call, which never blocks.
void set_thread_name(const char* name);

/// Makes the calling thread give way to the control thread, for slow background work.
/// Thread-safe: yes. Real-time safe: no.
void lower_thread_priority();

/// A thread of this process. It is valid until that thread has been joined.
struct ThreadId {
  pthread_t handle;
  int64_t kernel_id;  ///< only on Linux
};

/// Thread-safe: yes. Real-time safe: yes; it makes at most one system call, which never blocks.
ThreadId current_thread();

/// From 1 up for a real-time thread, and otherwise 0.
/// Thread-safe: yes. Real-time safe: no.
int real_time_priority(ThreadId thread);

/// Gives `thread` the real-time `priority`, or the highest that is allowed below that. Returns false if the
/// system allows none.
/// Thread-safe: yes. Real-time safe: no.
bool raise_thread_priority(ThreadId thread, int priority);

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

#pragma once

#include <atomic>
#include <cstddef>
#include <new>
#include <utility>

// The library tells ThreadSanitizer about its fences only where __has_feature exists, which GCC 12 lacks.
#if defined(__SANITIZE_THREAD__) && !defined(__has_feature)
#define __has_feature(name) 1
#include <readerwriterqueue/readerwriterqueue.h>
#undef __has_feature
#else
#include <readerwriterqueue/readerwriterqueue.h>
#endif

namespace weft {

/// A bounded queue from one thread to one other. Neither side allocates, locks or waits.
template <typename T>
class SpscQueue {
 public:
  explicit SpscQueue(size_t capacity) : queue_(capacity) {}

  /// False when full.
  [[nodiscard]] bool push(const T& item) { return queue_.try_enqueue(item); }
  /// False when empty.
  [[nodiscard]] bool pop(T& item) { return queue_.try_dequeue(item); }

 private:
  moodycamel::ReaderWriterQueue<T> queue_;
};

}  // namespace weft

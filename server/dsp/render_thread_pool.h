#pragma once

#include <atomic>
#include <thread>
#include <vector>

#include "base/futex.h"

namespace weft {

/// Threads that help the audio thread, with no lock. Work is cut into parts by rules that know nothing of the
/// threads, and each part has its own output, so the samples are the same whoever does it. A part that no
/// helper has begun is done by the thread that posted it: a helper that sleeps delays nothing.
class RenderThreadPool {
 public:
  /// Into how many parts a kernel cuts a heavy span.
  static constexpr int kParts = 4;

  /// `threads` counts the audio thread. There are no more than the processors.
  explicit RenderThreadPool(int threads);
  RenderThreadPool(const RenderThreadPool&) = delete;
  RenderThreadPool& operator=(const RenderThreadPool&) = delete;
  ~RenderThreadPool();

  /// Asks for real-time priority for the helpers.
  void raise_priority();

  /// For a render, whose pauses are shorter than a helper may take to wake.
  void keep_awake() { patience_ = 100; }

  /// While it lives, this thread is the audio thread, and what it shares gets help.
  class Scope {
   public:
    explicit Scope(RenderThreadPool& thread_pool);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    RenderThreadPool* outer_;
  };

  enum class Level {
    kRender,       ///< offline, where the first part renders and the second writes
    kInstruments,  ///< for the audio thread only; the work may share its kernels in turn
    kKernel,
  };
  /// Calls `work(i)` for each i below `count`, and returns when all have returned. The first is always the
  /// caller's.
  template <typename Work>
  static void parallel_for(Level level, int count, const Work& work) {
    post(
        level, count, [](const void* own, int part) { (*static_cast<const Work*>(own))(part); }, &work);
  }

  /// The same for `work(from, to)` over a range of independent items, if there are `fewest` or more.
  template <typename Work>
  static void parallel_for_range(int first, int end, int fewest, const Work& work) {
    const int parts = end - first < fewest ? 1 : kParts;
    parallel_for(Level::kKernel, parts, [&](int part) {
      work(first + (end - first) * part / parts, first + (end - first) * (part + 1) / parts);
    });
  }

 private:
  using Call = void (*)(const void*, int);

  /// Its owner takes parts from the front and helpers from the back, so that each tends to get those that are
  /// in its cache.
  struct alignas(128) Posting {
    bool do_a_part(bool from_front);

    std::atomic<uint32_t> range = 0;  ///< the first part that is left, and above it the end
    Call call = nullptr;
    const void* work = nullptr;
    std::atomic<int> helped = 0;
  };

  static void post(Level level, int count, Call call, const void* work);
  bool help(Level level);
  void serve(size_t seat);

  Posting render_, instruments_;
  std::vector<Posting> kernels_;  ///< by seat
  alignas(128) std::atomic<bool> dozing_ = false;
  std::atomic<bool> stopping_ = false;
  std::atomic<int> patience_ = 1;
  Futex bell_;
  std::vector<std::thread> helpers_;
};

}  // namespace weft

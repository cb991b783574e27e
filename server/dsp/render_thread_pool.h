#pragma once

#include <atomic>
#include <thread>
#include <vector>

#include "platform/thread.h"
#include "platform/waitable_counter.h"

namespace weft {

/// Helper threads that share the audio thread's work, without locks.
///
/// Work is cut into parts in a way that does not depend on the number of threads, and each part has its own
/// output, so the samples are the same whichever thread computes it. The thread that offers the work does
/// every part that no helper has begun, so a sleeping helper delays nothing.
class RenderThreadPool {
 public:
  /// The number of parts into which a kernel cuts a heavy span.
  static constexpr int kParts = 4;

  /// `threads` includes the audio thread, and is reduced to the number of processors.
  explicit RenderThreadPool(int threads);
  RenderThreadPool(const RenderThreadPool&) = delete;
  RenderThreadPool& operator=(const RenderThreadPool&) = delete;
  ~RenderThreadPool();

  /// So that they can be given the audio thread's priority.
  [[nodiscard]] const std::vector<platform::ThreadId>& helper_threads() const { return helper_ids_; }

  /// Makes idle helpers spin far longer before they sleep. This is for offline renders, whose pauses are
  /// shorter than the time that a helper may need to wake.
  void keep_awake() { idle_spin_factor_ = 100; }

  /// Whether the calling thread is a helper of any pool. Tests use it to hold helpers to the audio thread's
  /// rules.
  static bool on_helper_thread();

  /// While a Scope exists, `parallel_for` on the thread that made it uses this pool. Outside any Scope,
  /// `parallel_for` is a plain loop.
  class Scope {
   public:
    explicit Scope(RenderThreadPool& thread_pool);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    RenderThreadPool* previous_pool_;
  };

  /// Calls of `parallel_for` can nest, but only in this order.
  enum class Level {
    kRender,       ///< offline only: one part renders while the other writes the file
    kInstruments,  ///< one part for each instrument; only the audio thread may offer it
    kKernel,       ///< the parts of one kernel; any rendering thread may offer it
  };

  /// Calls `work(part)` for each part below `count`, and returns when all the calls have returned. Part 0
  /// always runs on the calling thread.
  template <typename Work>
  static void parallel_for(Level level, int count, const Work& work) {
    const PartFunction run_part = [](const void* context, int part) {
      (*static_cast<const Work*>(context))(part);
    };
    run_parts(level, count, run_part, &work);
  }

  /// Calls `work(from, to)` on slices that together cover the independent items from `first` up to `end`. A
  /// range of fewer than `min_items_to_split` stays in one slice.
  template <typename Work>
  static void parallel_for_range(int first, int end, int min_items_to_split, const Work& work) {
    const int parts = end - first < min_items_to_split ? 1 : kParts;
    parallel_for(Level::kKernel, parts, [&](int part) {
      work(first + (end - first) * part / parts, first + (end - first) * (part + 1) / parts);
    });
  }

 private:
  using PartFunction = void (*)(const void* context, int part);

  /// The parts of one `parallel_for`. Its caller takes them from the front and helpers from the back, so each
  /// thread tends to get the same parts every time, with their data still in its cache.
  struct alignas(128) PartQueue {
    enum class End { kFront, kBack };

    /// Claims and runs one part. Returns false if none was left.
    bool run_one(End end);

    /// The unclaimed parts: the first in the low 16 bits, and one past the last in the high 16.
    std::atomic<uint32_t> unclaimed = 0;
    PartFunction run_part = nullptr;
    const void* context = nullptr;
    std::atomic<int> finished_by_helpers = 0;
  };

  static void run_parts(Level level, int count, PartFunction run_part, const void* context);
  PartQueue& queue_for(Level level);
  void wake_helpers();
  /// Each of these runs one part that another thread has offered, and returns false if there was none.
  bool help_with_kernel();
  bool help_with_anything();
  void run_helper(size_t thread_index);

  PartQueue render_queue_, instrument_queue_;
  std::vector<PartQueue> kernel_queues_;  ///< one for each thread; the audio thread's is the first
  alignas(128) std::atomic<bool> helper_asleep_ = false;
  std::atomic<bool> stopping_ = false;
  std::atomic<int> idle_spin_factor_ = 1;
  platform::WaitableCounter wake_count_;
  std::vector<std::thread> helpers_;
  std::vector<platform::ThreadId> helper_ids_;
};

}  // namespace weft

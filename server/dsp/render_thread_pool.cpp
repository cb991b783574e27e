#include "dsp/render_thread_pool.h"

#include <algorithm>
#include <future>

#include "base/assert.h"
#include "dsp/denormals.h"
#include "platform/thread.h"

namespace weft {
namespace {

/// How long a thread spins before it sleeps or yields. About 50 microseconds is longer than the gap between
/// two calls of `parallel_for` in one buffer, and shorter than the gap between buffers.
constexpr int kMaxIdleSpins = 3000;

/// Where the end of the range lies in `PartQueue::unclaimed`.
constexpr int kEndShift = 16;

thread_local RenderThreadPool* current_pool = nullptr;
thread_local size_t current_thread_index = 0;  // 0 on any thread but a helper

}  // namespace

RenderThreadPool::RenderThreadPool(int threads)
    : kernel_queues_(std::min(threads, platform::usable_processors())),
      wake_count_(kernel_queues_.size() - 1) {
  WEFT_ASSERT(threads >= 1);
  for (size_t index = 1; index < kernel_queues_.size(); ++index) {
    std::promise<platform::ThreadId> promise;
    std::future<platform::ThreadId> id = promise.get_future();
    helpers_.emplace_back([this, index, started = std::move(promise)]() mutable {
      started.set_value(platform::current_thread());
      run_helper(index);
    });
    helper_ids_.push_back(id.get());
  }
}

RenderThreadPool::~RenderThreadPool() {
  stopping_ = true;
  wake_helpers();
  for (std::thread& helper : helpers_) helper.join();
}

bool RenderThreadPool::on_helper_thread() { return current_thread_index != 0; }

RenderThreadPool::Scope::Scope(RenderThreadPool& thread_pool) : previous_pool_(current_pool) {
  current_pool = thread_pool.helpers_.empty() ? nullptr : &thread_pool;
}

RenderThreadPool::Scope::~Scope() { current_pool = previous_pool_; }

bool RenderThreadPool::PartQueue::run_one(End end) {
  const bool front = end == End::kFront;
  uint32_t range = unclaimed.load(std::memory_order_relaxed);
  do {
    if ((range & UINT16_MAX) == range >> kEndShift) return false;
  } while (!unclaimed.compare_exchange_weak(range, front ? range + 1 : range - (1 << kEndShift),
                                            std::memory_order_acquire, std::memory_order_relaxed));
  run_part(context, static_cast<int>(front ? range & UINT16_MAX : (range >> kEndShift) - 1));
  if (!front) finished_by_helpers.fetch_add(1, std::memory_order_release);
  return true;
}

void RenderThreadPool::run_parts(Level level, int count, PartFunction run_part, const void* context) {
  if (current_pool == nullptr || count < 2) {
    for (int part = 0; part < count; ++part) run_part(context, part);
    return;
  }
  WEFT_ASSERT(count <= UINT16_MAX);
  RenderThreadPool& pool = *current_pool;
  PartQueue& queue = pool.queue_for(level);
  // The queue is empty, or this call would be nested in another of its own level.
  WEFT_ASSERT((queue.unclaimed & UINT16_MAX) == queue.unclaimed >> kEndShift);
  queue.run_part = run_part;
  queue.context = context;
  queue.finished_by_helpers.store(0, std::memory_order_relaxed);
  queue.unclaimed.store(static_cast<uint32_t>(count) << kEndShift | 1, std::memory_order_release);
  if (pool.helper_asleep_.load(std::memory_order_relaxed) && pool.helper_asleep_.exchange(false))
    pool.wake_helpers();

  run_part(context, 0);
  int left_to_helpers = count - 1;
  while (queue.run_one(PartQueue::End::kFront)) --left_to_helpers;
  for (int spins = 0; queue.finished_by_helpers.load(std::memory_order_acquire) < left_to_helpers; ++spins) {
    if (pool.help_with_kernel()) spins = 0;
    // A helper that takes this long may have been preempted, and be waiting for this very processor.
    spins < kMaxIdleSpins ? platform::spin_hint() : std::this_thread::yield();
  }
}

RenderThreadPool::PartQueue& RenderThreadPool::queue_for(Level level) {
  if (level == Level::kKernel) return kernel_queues_[current_thread_index];
  WEFT_ASSERT(current_thread_index == 0);
  return level == Level::kRender ? render_queue_ : instrument_queue_;
}

void RenderThreadPool::wake_helpers() { wake_count_.store_and_wake(wake_count_.load() + 1); }

bool RenderThreadPool::help_with_kernel() {
  return std::any_of(kernel_queues_.begin(), kernel_queues_.end(),
                     [](PartQueue& queue) { return queue.run_one(PartQueue::End::kBack); });
}

bool RenderThreadPool::help_with_anything() {
  return render_queue_.run_one(PartQueue::End::kBack) || instrument_queue_.run_one(PartQueue::End::kBack) ||
         help_with_kernel();
}

void RenderThreadPool::run_helper(size_t thread_index) {
  platform::set_thread_name("weft-helper");
  const FlushDenormals flush;
  current_pool = this;
  current_thread_index = thread_index;
  for (uint32_t wakes_seen = wake_count_.load(); !stopping_; wakes_seen = wake_count_.load()) {
    const int max_spins = kMaxIdleSpins * idle_spin_factor_;
    for (int spins = 0; spins < max_spins && !stopping_; ++spins) {
      if (help_with_anything()) spins = 0;
      platform::spin_hint();
    }
    helper_asleep_ = true;
    wake_count_.wait_for_change(wakes_seen, platform::WaitableCounter::Clock::now() + std::chrono::hours(1));
  }
  current_thread_index = 0;  // a thread frees memory as it ends, which is no part of rendering
}

}  // namespace weft

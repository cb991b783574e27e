#include "dsp/render_thread_pool.h"

#include <sched.h>

#include <algorithm>

#include "base/realtime.h"
#include "dsp/denormals.h"

namespace weft {
namespace {

/// Some 50 microseconds: longer than the gap between two postings, and shorter than that between buffers.
constexpr int kPatientSpins = 3000;

constexpr int kEndShift = 16;

thread_local RenderThreadPool* own_crew = nullptr;
thread_local size_t own_seat = 0;

void spin_once() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

int usable_threads(int wanted) {
  cpu_set_t processors;
  return sched_getaffinity(0, sizeof processors, &processors) == 0 ? std::min(wanted, CPU_COUNT(&processors))
                                                                   : wanted;
}

}  // namespace

RenderThreadPool::RenderThreadPool(int threads) : kernels_(usable_threads(threads)) {
  for (size_t seat = 1; seat < kernels_.size(); ++seat) helpers_.emplace_back([this, seat] { serve(seat); });
}

RenderThreadPool::~RenderThreadPool() {
  stopping_ = true;
  bell_.set(bell_.get() + 1);
  for (std::thread& helper : helpers_) helper.join();
}

void RenderThreadPool::raise_priority() {
  for (std::thread& helper : helpers_) weft::raise_priority(helper.native_handle());
}

RenderThreadPool::Scope::Scope(RenderThreadPool& thread_pool) : outer_(own_crew) {
  own_crew = thread_pool.helpers_.empty() ? nullptr : &thread_pool;
}
RenderThreadPool::Scope::~Scope() { own_crew = outer_; }

bool RenderThreadPool::Posting::do_a_part(bool from_front) {
  uint32_t left = range.load(std::memory_order_relaxed);
  do {
    if ((left & UINT16_MAX) == left >> kEndShift) return false;
  } while (!range.compare_exchange_weak(left, from_front ? left + 1 : left - (1 << kEndShift),
                                        std::memory_order_acquire, std::memory_order_relaxed));
  call(work, static_cast<int>(from_front ? left & UINT16_MAX : (left >> kEndShift) - 1));
  if (!from_front) helped.fetch_add(1, std::memory_order_release);
  return true;
}

void RenderThreadPool::post(Level level, int count, Call call, const void* work) {
  if (own_crew == nullptr || count < 2) {
    for (int part = 0; part < count; ++part) call(work, part);
    return;
  }
  RenderThreadPool& thread_pool = *own_crew;
  Posting& outer = level == Level::kRender ? thread_pool.render_ : thread_pool.instruments_;
  Posting& posting = level == Level::kKernel ? thread_pool.kernels_[own_seat] : outer;
  posting.call = call;
  posting.work = work;
  posting.helped.store(0, std::memory_order_relaxed);
  posting.range.store(static_cast<uint32_t>(count) << kEndShift | 1, std::memory_order_release);
  if (thread_pool.dozing_.load(std::memory_order_relaxed) && thread_pool.dozing_.exchange(false))
    thread_pool.bell_.set(thread_pool.bell_.get() + 1);

  call(work, 0);
  for (--count; posting.do_a_part(true);) --count;
  for (int spins = 0; posting.helped.load(std::memory_order_acquire) < count; ++spins) {
    if (thread_pool.help(Level::kKernel)) spins = 0;
    // The helper may be waiting for this very processor.
    spins < kPatientSpins ? spin_once() : std::this_thread::yield();
  }
}

bool RenderThreadPool::help(Level level) {
  if (level != Level::kKernel && (render_.do_a_part(false) || instruments_.do_a_part(false))) return true;
  return std::any_of(kernels_.begin(), kernels_.end(),
                     [](Posting& posting) { return posting.do_a_part(false); });
}

void RenderThreadPool::serve(size_t seat) {
  pthread_setname_np(pthread_self(), "weft-helper");
  const FlushDenormals flush;
  own_crew = this;
  own_seat = seat;
  for (uint32_t rung = bell_.get(); !stopping_; rung = bell_.get()) {
    for (int spins = 0, most = kPatientSpins * patience_; spins < most && !stopping_; ++spins) {
      if (help(Level::kRender)) spins = 0;
      spin_once();
    }
    dozing_ = true;
    bell_.await_change(rung, Futex::Clock::now() + std::chrono::hours(1));
  }
}

}  // namespace weft

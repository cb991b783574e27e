#include "support/audit.h"

#include <cstdlib>

#include "dsp/render_thread_pool.h"
#include "platform/thread.h"
#include "support/checks.h"
#include "support/process.h"

namespace weft::test {

TEST_CASE("audit: an allocation on one of the render pool's helpers is seen") {
  if (platform::usable_processors() < 2) return skip("with one processor the pool has no helper");
  RenderThreadPool pool(2);
  const RenderThreadPool::Scope scope(pool);
  const std::thread::id this_thread = std::this_thread::get_id();

  for (const bool allocates : {false, true}) {
    std::atomic<bool> helper_ran = false;
    int faults = 0;
    // Part 0 keeps this thread busy, which leaves part 1 to the helper. If that is slow to wake, try again.
    REQUIRE(eventually([&] {
      const Audit audit;
      RenderThreadPool::parallel_for(RenderThreadPool::Level::kKernel, 2, [&](int part) {
        if (part == 0) return pause_for(0.02);
        if (std::this_thread::get_id() == this_thread) return;
        helper_ran = true;
        if (!allocates) return;
        void* volatile block = std::malloc(1);
        std::free(block);
      });
      faults = audit.faults();
      return helper_ran.load();
    }));
    CHECK(faults == (allocates ? 2 : 0));
  }
}

TEST_CASE("audit: an allocation on any other thread is not counted") {
  std::atomic<bool> may_start = false;
  std::atomic<bool> finished = false;
  std::thread worker([&] {
    while (!may_start) std::this_thread::yield();
    void* volatile block = std::malloc(1);
    std::free(block);
    finished = true;
  });
  int faults = 0;
  {
    const Audit audit;
    for (may_start = true; !finished;) std::this_thread::yield();
    faults = audit.faults();
  }
  worker.join();
  CHECK(faults == 0);
}

}  // namespace weft::test

#include "base/job.h"

#include <thread>
#include <vector>

namespace weft {

void Job::for_each(int count, const std::function<void(int)>& work) {
  std::atomic<int> next = 0;
  const auto run = [&] {
    for (int i = next++; i < count && !cancelled_; i = next++) {
      work(i);
      progress_ = static_cast<float>(i + 1) / static_cast<float>(count);
    }
  };
  std::vector<std::jthread> helpers;
  for (int i = 1; i < threads_; ++i) helpers.emplace_back(run);
  run();
}

}  // namespace weft

#include "base/job.h"

#include <future>
#include <vector>

namespace weft {

void Job::for_each(int count, const std::function<void(int)>& work, float from, float to) {
  std::atomic<int> next = 0;
  const auto run = [&] {
    for (int i = next++; i < count && !cancelled_; i = next++) {
      work(i);
      report(from + (to - from) * static_cast<float>(i + 1) / static_cast<float>(count));
    }
  };
  std::vector<std::future<void>> helpers;
  for (int i = 1; i < threads_; ++i) helpers.push_back(std::async(std::launch::async, run));
  run();
  for (std::future<void>& helper : helpers) helper.get();
}

}  // namespace weft

#include "control/common/worker.h"

#include "platform/thread.h"

namespace weft {

Worker::Worker() : thread_([this] { run(); }) {}

Worker::~Worker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Worker::submit(std::function<void()> work, Completion then) {
  ++pending_;
  const std::lock_guard lock(mutex_);
  tasks_.push_back({std::move(work), std::move(then), std::nullopt});
  changed_.notify_all();
}

void Worker::poll() {
  while (pending_ > 0) {
    std::unique_lock lock(mutex_);
    if (finished_ == 0) return;
    const Task task = std::move(tasks_.front());
    tasks_.pop_front();
    --finished_;
    lock.unlock();
    --pending_;
    task.then(task.failure);
  }
}

void Worker::wait() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return pending_ == 0 || finished_ > 0; });
}

void Worker::run() {
  platform::set_thread_name("weft-worker");
  platform::lower_thread_priority();
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return stopping_ || finished_ < tasks_.size(); });
    if (stopping_) return;
    Task& task = tasks_[finished_];
    lock.unlock();
    try {
      task.work();
    } catch (const Refusal& refusal) {
      task.failure = refusal;
    } catch (const std::exception& error) {
      task.failure = Refusal(Fault::kLimit, "the work failed: {}", error.what());
    }
    lock.lock();
    ++finished_;
    changed_.notify_all();
  }
}

}  // namespace weft

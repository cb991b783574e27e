#pragma once

#include <cstddef>
#include <memory>

namespace weft {

/// Limits how many of something, such as connections, exist at once. For one thread only.
class SlotPool {
 public:
  /// A slot is in use until its last copy is destroyed. It may outlive the pool.
  using Slot = std::shared_ptr<const void>;

  explicit SlotPool(size_t capacity) : capacity_(capacity) {}

  /// Returns null if all slots are in use.
  Slot try_acquire() {
    if (*in_use_ == capacity_) return nullptr;
    ++*in_use_;
    return {in_use_.get(), [in_use = in_use_](const void* /*slot*/) { --*in_use; }};
  }

 private:
  size_t capacity_;
  std::shared_ptr<size_t> in_use_ = std::make_shared<size_t>(0);
};

}  // namespace weft

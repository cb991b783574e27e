#pragma once

#include <algorithm>
#include <memory>
#include <vector>

namespace weft {

/// Keeps a reference to everything shared with the audio thread, so that the audio thread never drops
/// the last one, and so never frees.
template <typename T>
class ReleasePool {
 public:
  void retain(const std::shared_ptr<T>& item) {
    if (std::find(items_.begin(), items_.end(), item) == items_.end()) items_.push_back(item);
  }

  /// Frees what nobody else refers to.
  void release_unused() {
    std::erase_if(items_, [](const std::shared_ptr<T>& item) { return item.use_count() == 1; });
  }

  [[nodiscard]] size_t size() const { return items_.size(); }

 private:
  std::vector<std::shared_ptr<T>> items_;
};

}  // namespace weft

#pragma once

namespace weft::test {

/// While it exists, counts the allocations and frees of this thread and of every RenderThreadPool's helpers.
/// In builds without a sanitizer it counts their mutex locks too.
class Audit {
 public:
  Audit();
  Audit(const Audit&) = delete;
  Audit& operator=(const Audit&) = delete;
  ~Audit();

  [[nodiscard]] int faults() const;

 private:
  int own_faults_ = 0;
  int earlier_helper_faults_;
};

}  // namespace weft::test

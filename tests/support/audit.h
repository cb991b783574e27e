#pragma once

namespace weft::test {

/// Counts this thread's allocations and frees while it lives, and in builds without a sanitizer, its
/// mutex locks too.
class Audit {
 public:
  Audit();
  Audit(const Audit&) = delete;
  Audit& operator=(const Audit&) = delete;
  ~Audit();

  [[nodiscard]] int faults() const { return faults_; }

 private:
  int faults_ = 0;
};

}  // namespace weft::test

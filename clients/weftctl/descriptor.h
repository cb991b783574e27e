#pragma once

#include <unistd.h>

namespace weft::ctl {

/// Closes a file or a socket when it goes out of scope.
class Descriptor {
 public:
  /// `number` may be -1, from a call that failed.
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  [[nodiscard]] int number() const { return number_; }

 private:
  int number_;
};

}  // namespace weft::ctl

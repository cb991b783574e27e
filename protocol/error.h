#pragma once

#include <stdexcept>

namespace weft::osc {

/// Bytes or text that are not well-formed. `what()` names the fault.
class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace weft::osc

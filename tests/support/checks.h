#pragma once

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <string>
#include <vector>

namespace weft::test {

/// `CHECK(measured == Near{wanted, tolerance})`, which prints all three.
struct Near {
  double wanted;
  double tolerance;

  friend bool operator==(double measured, const Near& near) {
    return std::abs(measured - near.wanted) <= near.tolerance;
  }
  friend std::ostream& operator<<(std::ostream& out, const Near& near) {
    return out << near.wanted << " +/- " << near.tolerance;
  }
};

/// `CHECK(text == Has{"part"})`.
struct Has {
  std::string part;

  friend bool operator==(const std::string& text, const Has& has) {
    return text.find(has.part) != std::string::npos;
  }
  friend std::ostream& operator<<(std::ostream& out, const Has& has) {
    return out << "text with '" << has.part << "'";
  }
};

/// The words of what `work` throws.
template <typename Work>
std::string complaint(Work work) {
  try {
    work();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

using Floats = std::vector<float>;
using Words = std::vector<std::string>;

/// Value `position` of each record of `width` values.
inline Floats column(const Floats& frame, size_t position, size_t width) {
  Floats values;
  for (size_t i = position; i < frame.size(); i += width) values.push_back(frame[i]);
  return values;
}

}  // namespace weft::test

template <>
struct doctest::StringMaker<std::vector<float>> {
  static String convert(const std::vector<float>& values) {
    return fmt::format("[{:.300}]", fmt::to_string(fmt::join(values, " "))).c_str();
  }
};

#pragma once

#include <cmath>

namespace weft::sonagram {

/// Maps height in the picture, from 0 at the bottom row to 1 at the top, to frequency.
struct FrequencyAxis {
  double low = 1;
  double high = 1;
  bool logarithmic = false;

  [[nodiscard]] double at(double height) const {
    return logarithmic ? low * std::pow(high / low, height) : low + (high - low) * height;
  }
  /// The centre frequency of `row`, in a picture of `rows`. Its edges are at `row` - 0.5 and `row` + 0.5.
  [[nodiscard]] double of_row(double row, int rows) const { return at(rows > 1 ? row / (rows - 1) : 0); }

  /// Calls `visit(i, at(first + i x step))` for each i below `count`, by a recurrence that avoids calling
  /// std::pow for each.
  template <typename Visitor>
  void walk(double first, double step, int count, Visitor visit) const {
    double frequency = at(first);
    const double factor = logarithmic ? std::pow(high / low, step) : 1;
    const double term = logarithmic ? 0 : (high - low) * step;
    for (int i = 0; i < count; ++i, frequency = frequency * factor + term) visit(i, frequency);
  }

  bool operator==(const FrequencyAxis&) const = default;
};

}  // namespace weft::sonagram

#pragma once

#include <cmath>

namespace weft::sonagram {

/// Frequency up the picture, from the bottom row at 0 to the top row at 1.
struct Axis {
  double low = 1;
  double high = 1;
  bool logarithmic = false;

  [[nodiscard]] double at(double height) const {
    return logarithmic ? low * std::pow(high / low, height) : low + (high - low) * height;
  }
  /// The frequency of `row` of `rows`. Half a row to either side are its edges.
  [[nodiscard]] double of_row(double row, int rows) const { return at(rows > 1 ? row / (rows - 1) : 0); }

  /// Calls `visit(i, at(first + i x step))` for each i below `count`, without a power for each.
  template <typename Visitor>
  void walk(double first, double step, int count, Visitor visit) const {
    double frequency = at(first);
    const double factor = logarithmic ? std::pow(high / low, step) : 1;
    const double term = logarithmic ? 0 : (high - low) * step;
    for (int i = 0; i < count; ++i, frequency = frequency * factor + term) visit(i, frequency);
  }

  bool operator==(const Axis&) const = default;
};

}  // namespace weft::sonagram

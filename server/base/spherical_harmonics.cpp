#include "base/spherical_harmonics.h"

#include <cmath>
#include <utility>

#include "base/assert.h"

namespace weft {
namespace {

constexpr int acn_index(int degree, int index) { return degree * (degree + 1) + index; }

/// sqrt((2 - [m = 0]) (l - m)! / (l + m)!), at the place of each degree l and index m >= 0.
const SphericalHarmonics kSn3dFactors = [] {
  SphericalHarmonics factors{};
  for (int l = 0; l <= kHighestAmbisonicOrder; ++l) {
    for (int m = 0; m <= l; ++m) {
      double square = m == 0 ? 1 : 2;
      for (int k = l - m + 1; k <= l + m; ++k) square /= k;
      factors[acn_index(l, m)] = std::sqrt(square);
    }
  }
  return factors;
}();

}  // namespace

// The harmonic of degree l and index +-m is a polynomial in z times the real or imaginary part of (x + iy)^m.
// The polynomial is the associated Legendre function without its factor cos(elevation)^m, and follows the
// same recurrence.
SphericalHarmonics spherical_harmonics(int order, double x, double y, double z) {
  WEFT_ASSERT(order >= 0 && order <= kHighestAmbisonicOrder);
  SphericalHarmonics harmonics{};
  double real = 1;
  double imaginary = 0;
  double double_factorial = 1;  // (2m - 1)!!
  for (int m = 0; m <= order; ++m) {
    double previous = 0;
    double polynomial = double_factorial;
    for (int l = m; l <= order; ++l) {
      const double scaled = kSn3dFactors[acn_index(l, m)] * polynomial;
      harmonics[acn_index(l, -m)] = scaled * imaginary;
      harmonics[acn_index(l, m)] = scaled * real;
      previous = std::exchange(polynomial, ((2 * l + 1) * z * polynomial - (l + m) * previous) / (l - m + 1));
    }
    double_factorial *= 2 * m + 1;
    imaginary = imaginary * x + std::exchange(real, real * x - imaginary * y) * y;
  }
  return harmonics;
}

}  // namespace weft

#pragma once

#include <array>
#include <span>

namespace weft::string {

constexpr int kMaxMasses = 512;

/// With length and total mass 1, each mass obeys
///     y'' = tension (y_left - 2 y + y_right) / h^2 - stiffness y - damping y' + force / h,
/// where h = 1 / (masses + 1). Mode k rings at sqrt(stiffness + tension (2 sin(k pi h / 2) / h)^2) rad/s.
struct Material {
  double tension = 0;
  double stiffness = 0;
  double damping = 0;
};

/// A slow string with fixed ends. It is integrated by the implicit midpoint rule, so it never gains energy by
/// itself, whatever the material and the time step.
class Model {
 public:
  /// Displacement is clamped to this, or a slack string under a force would move without limit.
  static constexpr double kMaxDisplacement = 4;

  /// Resamples the displacement and the velocity to the new number of masses.
  void resize(int masses);
  void rest();
  /// Adds a triangle with its tip at `position`, from 0 to 1.
  void pluck(double position, double amount);
  /// Applies a force during the next step only, divided between the two nearest masses.
  void press(double position, double force);
  void step(const Material& material, double seconds);

  [[nodiscard]] std::span<const double> shape() const { return std::span(y_).subspan(1, masses_); }
  [[nodiscard]] double energy(const Material& material) const;

 private:
  using Values = std::array<double, kMaxMasses + 2>;  ///< the masses, and the two fixed ends

  /// The fractional index of `position`, where 0 is the first mass and 1 the last.
  [[nodiscard]] double index_of(double position) const { return 1 + position * (masses_ - 1); }

  int masses_ = 1;
  Values y_{}, velocity_{}, force_{};
  Values upper_{}, right_side_{};  ///< scratch for the tridiagonal solver
};

}  // namespace weft::string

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

/// A slow string with fixed ends. It steps by the implicit midpoint rule, under which its energy never
/// grows by itself, whatever the material and the time step.
class Model {
 public:
  /// A slack string under a force stops here.
  static constexpr double kFarthest = 4;

  /// Keeps the shape and the motion.
  void resize(int masses);
  void rest();
  /// Adds a triangle with its tip at `position`, from 0 to 1.
  void pluck(double position, double amount);
  /// For the next step only, shared between the two nearest masses.
  void press(double position, double force);
  void step(const Material& material, double seconds);

  [[nodiscard]] std::span<const double> shape() const { return std::span(y_).subspan(1, masses_); }
  [[nodiscard]] double energy(const Material& material) const;

 private:
  using Values = std::array<double, kMaxMasses + 2>;  ///< with the two ends

  /// The index of `position`, which runs from the first mass to the last.
  [[nodiscard]] double place_of(double position) const { return 1 + position * (masses_ - 1); }

  int masses_ = 1;
  Values y_{}, speed_{}, force_{};
  Values upper_{}, known_{};  ///< for solving
};

}  // namespace weft::string

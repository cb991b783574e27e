#include "space/vbap.h"

#include <algorithm>
#include <set>

#include "base/assert.h"
#include "base/limits.h"
#include "base/refusal.h"
#include "space/hull.h"

namespace weft {
namespace {

/// Speakers closer than this are in the same direction.
const double kSameCosine = std::cos(radians(0.25));
/// A direction further than this from every speaker gets an imaginary one.
const double kGapCosine = std::cos(radians(79));
/// A gain below this is rounding error: the source is on an edge or a corner.
constexpr double kNegligibleGain = 1e-5;
/// An imaginary speaker with more neighbours than a voice has taps feeds this many of them.
constexpr size_t kThinnedNeighbours = 8;

/// Rounding may put a direction on an edge just outside both its triangles.
constexpr double kEdgeSlack = -1e-9;
constexpr int kCellsPerSide = 12;

/// The index of the look-up cell that holds `direction`. The cells are a grid over the cube round the unit
/// sphere.
size_t cell_of(const Vector& direction) {
  const auto step = [](double value) {
    return static_cast<size_t>((value + 1) * (kCellsPerSide / 2.0 - 1e-3));
  };
  return (step(direction.x) * kCellsPerSide + step(direction.y)) * kCellsPerSide + step(direction.z);
}

/// Sums gains by bus. It may hold more buses than Taps can.
class GainAccumulator {
 public:
  void add(const Taps& feed, float gain) {
    for (int i = 0; i < feed.count; ++i) {
      size_t slot = 0;
      while (slot < count_ && bus_gains_[slot].bus != feed.channel[i]) ++slot;
      WEFT_ASSERT(slot < bus_gains_.size());
      if (slot == count_) bus_gains_[count_++] = {feed.channel[i], 0};
      bus_gains_[slot].gain += gain * feed.gain[i];
    }
  }

  /// The strongest gains, normalised to a power of 1. If some do not fit, the strongest of those is
  /// subtracted from the rest, so that a speaker fades out as the source moves instead of dropping out.
  Taps taps() {
    float floor = 0;
    if (count_ > Taps::kMax) {
      std::nth_element(bus_gains_.begin(), bus_gains_.begin() + Taps::kMax, bus_gains_.begin() + count_,
                       [](const BusGain& a, const BusGain& b) { return a.gain > b.gain; });
      floor = 0.999F * bus_gains_[Taps::kMax].gain;
    }
    Taps taps;
    float power = 0;
    for (const BusGain& bus_gain : std::span(bus_gains_).first(std::min<size_t>(count_, Taps::kMax))) {
      taps.add(bus_gain.bus, bus_gain.gain - floor);
      power += (bus_gain.gain - floor) * (bus_gain.gain - floor);
    }
    for (int i = 0; i < taps.count; ++i) taps.gain[i] /= std::sqrt(power);
    return taps;
  }

 private:
  struct BusGain {
    uint8_t bus;
    float gain;
  };
  std::array<BusGain, limits::kMaxChannels> bus_gains_;
  size_t count_ = 0;
};

}  // namespace

Vbap::Vbap(const std::vector<Point>& points) {
  for (const Point& point : points) {
    if (point.bus != Point::kImaginary) add_point(point);
  }
  for (Taps& feed : feeds_) feed.gain.fill(1 / std::sqrt(static_cast<float>(feed.count)));
  real_count_ = static_cast<int>(positions_.size());
  for (const Point& point : points) {
    if (point.bus == Point::kImaginary) add_point(point);
  }
  for (const Vector& axis : {Vector{0, 0, 1}, {0, 0, -1}, {-1, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, -1, 0}}) {
    const auto is_near = [&](const Vector& position) { return position.dot(axis) > kGapCosine; };
    if (std::none_of(positions_.begin(), positions_.end(), is_near)) add_point({axis});
  }
  if (positions_.size() < 3) add_point({positions_[0].cross({0, 0, 1})});  // two opposite corners
  triangulate();
  for (int i = real_count_; i < std::ssize(positions_); ++i) feed_neighbours(i);
  index_triangles();
}

void Vbap::add_point(const Point& point) {
  const Vector position = point.position.unit();
  const auto same = std::find_if(positions_.begin(), positions_.end(),
                                 [&](const Vector& other) { return other.dot(position) > kSameCosine; });
  const auto index = static_cast<size_t>(same - positions_.begin());
  if (same == positions_.end()) positions_.push_back(position);
  feeds_.resize(positions_.size());
  if (point.bus == Point::kImaginary) return;
  if (feeds_[index].count == Taps::kMax)
    throw Refusal(Fault::kLimit, "more than {} speakers stand in one direction", Taps::kMax);
  feeds_[index].add(point.bus, 1);
}

void Vbap::triangulate() {
  std::vector<Face> faces;
  while (true) {
    faces = convex_hull(positions_);
    const Face& widest = *std::min_element(
        faces.begin(), faces.end(), [](const Face& a, const Face& b) { return a.distance < b.distance; });
    if (widest.distance > kGapCosine) break;
    add_point({widest.normal});
  }
  for (const Face& face : faces) {
    const std::vector<int>& corners = face.corners;
    if (corners.size() == 3) {
      add_triangle(corners[0], corners[1], corners[2]);
      continue;
    }
    // A fan round an imaginary speaker in the middle keeps a symmetric rig symmetric.
    Vector middle;
    for (const int corner : corners) middle = middle + positions_[corner];
    positions_.push_back(middle.unit());
    feeds_.emplace_back();
    for (size_t i = 0; i < corners.size(); ++i) {
      add_triangle(corners[i], corners[(i + 1) % corners.size()], static_cast<int>(positions_.size()) - 1);
    }
  }
}

void Vbap::add_triangle(int a, int b, int c) {
  const double volume = positions_[a].dot(positions_[b].cross(positions_[c]));
  const auto row = [&](int first, int second) {
    return positions_[first].cross(positions_[second]) * (1 / volume);
  };
  if (std::abs(volume) > 1e-12) triangles_.push_back({{a, b, c}, {row(b, c), row(c, a), row(a, b)}});
}

void Vbap::feed_neighbours(int imaginary) {
  std::set<int> neighbours;
  for (const Triangle& triangle : triangles_) {
    if (std::count(triangle.corners.begin(), triangle.corners.end(), imaginary) == 0) continue;
    std::copy_if(triangle.corners.begin(), triangle.corners.end(),
                 std::inserter(neighbours, neighbours.end()),
                 [&](int corner) { return corner < real_count_; });
  }
  if (neighbours.empty()) {
    const auto farther = [&](const Vector& a, const Vector& b) {
      return (a - b).dot(positions_[imaginary]) < 0;
    };
    neighbours.insert(
        static_cast<int>(std::max_element(positions_.begin(), positions_.begin() + real_count_, farther) -
                         positions_.begin()));
  }
  // Choose neighbours that are well spread: each is the farthest from those already chosen.
  const size_t wanted = neighbours.size() > Taps::kMax ? kThinnedNeighbours : neighbours.size();
  std::vector<int> chosen;
  const auto cosine_to_nearest_chosen = [&](int candidate) {
    double highest = -1;
    for (const int other : chosen) highest = std::max(highest, positions_[candidate].dot(positions_[other]));
    return highest;
  };
  GainAccumulator gains;
  while (chosen.size() < wanted) {
    chosen.push_back(*std::min_element(neighbours.begin(), neighbours.end(), [&](int a, int b) {
      return cosine_to_nearest_chosen(a) < cosine_to_nearest_chosen(b);
    }));
    gains.add(feeds_[chosen.back()], 1);
  }
  feeds_[imaginary] = gains.taps();
}

double Vbap::Triangle::min_gain(const Vector& direction) const {
  return std::min({inverse[0].dot(direction), inverse[1].dot(direction), inverse[2].dot(direction)});
}

void Vbap::index_triangles() {
  constexpr int kSteps = 12;
  candidates_.resize(size_t{kCellsPerSide} * kCellsPerSide * kCellsPerSide);
  for (int index = 0; index < std::ssize(triangles_); ++index) {
    const auto [a, b, c] = triangles_[index].corners;
    for (int i = 0; i <= kSteps; ++i) {
      for (int j = 0; i + j <= kSteps; ++j) {
        std::vector<int>& cell = candidates_[cell_of(
            (positions_[a] * i + positions_[b] * j + positions_[c] * (kSteps - i - j)).unit())];
        if (cell.empty() || cell.back() != index) cell.push_back(index);
      }
    }
  }
}

const Vbap::Triangle& Vbap::find_triangle(const Vector& direction) const {
  for (const int index : candidates_[cell_of(direction)]) {
    if (triangles_[index].min_gain(direction) > kEdgeSlack) return triangles_[index];
  }
  const Triangle* best = triangles_.data();
  double best_gain = -HUGE_VAL;
  for (const Triangle& triangle : triangles_) {
    const double gain = triangle.min_gain(direction);
    if (gain > kEdgeSlack) return triangle;
    if (gain > best_gain) std::tie(best, best_gain) = std::pair(&triangle, gain);
  }
  return *best;
}

Taps Vbap::pan(const Vector& direction) const {
  const Triangle* best = &find_triangle(direction);
  GainAccumulator gains;
  for (size_t i = 0; i < 3; ++i) {
    const double gain = best->inverse[i].dot(direction);
    if (gain > kNegligibleGain) gains.add(feeds_[best->corners[i]], static_cast<float>(gain));
  }
  return gains.taps();
}

}  // namespace weft

#include "space/vbap.h"

#include <algorithm>
#include <set>

#include "base/limits.h"
#include "base/refusal.h"
#include "space/hull.h"

namespace weft {
namespace {

/// Speakers closer than this are in the same direction.
const double kSameCosine = std::cos(radians(0.25));
/// A direction further than this from every speaker gets an imaginary one.
const double kGapCosine = std::cos(radians(79));
/// Gains below this are rounding: the source is on an edge or a corner.
constexpr double kNegligibleGain = 1e-5;
/// An imaginary speaker with more neighbours than a voice has taps feeds this many of them.
constexpr size_t kThinnedNeighbours = 8;

/// Rounding may put a direction on an edge just outside both its triangles.
constexpr double kEdgeSlack = -1e-9;
constexpr int kCellsASide = 12;

/// The cells are a grid over the unit cube.
size_t cell_of(const Vector& direction) {
  const auto step = [](double value) {
    return static_cast<size_t>((value + 1) * (kCellsASide / 2.0 - 1e-3));
  };
  return (step(direction.x) * kCellsASide + step(direction.y)) * kCellsASide + step(direction.z);
}

/// A sum of feeds, which may be more than a voice has taps for.
class Blend {
 public:
  void add(const Taps& feed, float gain) {
    for (int i = 0; i < feed.count; ++i) {
      size_t place = 0;
      while (place < count_ && parts_[place].bus != feed.channel[i]) ++place;
      if (place == count_) parts_[count_++] = {feed.channel[i], 0};
      parts_[place].gain += gain * feed.gain[i];
    }
  }

  /// At a power of 1. The strongest gain that does not fit is taken off the others, so that a speaker
  /// fades out of the taps as the source moves, and does not drop out.
  Taps taps() {
    float floor = 0;
    if (count_ > Taps::kMax) {
      std::nth_element(parts_.begin(), parts_.begin() + Taps::kMax, parts_.begin() + count_,
                       [](const Part& a, const Part& b) { return a.gain > b.gain; });
      floor = 0.999F * parts_[Taps::kMax].gain;
    }
    Taps taps;
    float power = 0;
    for (const Part& part : std::span(parts_).first(std::min<size_t>(count_, Taps::kMax))) {
      taps.add(part.bus, part.gain - floor);
      power += (part.gain - floor) * (part.gain - floor);
    }
    for (int i = 0; i < taps.count; ++i) taps.gain[i] /= std::sqrt(power);
    return taps;
  }

 private:
  struct Part {
    uint8_t bus;
    float gain;
  };
  std::array<Part, limits::kMaxChannels> parts_;
  size_t count_ = 0;
};

}  // namespace

Vbap::Vbap(const std::vector<Point>& points) {
  for (const Point& point : points) {
    if (point.bus != Point::kImaginary) add_point(point);
  }
  for (Taps& feed : feeds_) feed.gain.fill(1 / std::sqrt(static_cast<float>(feed.count)));
  real_ = static_cast<int>(places_.size());
  for (const Point& point : points) {
    if (point.bus == Point::kImaginary) add_point(point);
  }
  for (const Vector& axis : {Vector{0, 0, 1}, {0, 0, -1}, {-1, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, -1, 0}}) {
    const auto is_near = [&](const Vector& place) { return place.dot(axis) > kGapCosine; };
    if (std::none_of(places_.begin(), places_.end(), is_near)) add_point({axis});
  }
  if (places_.size() < 3) add_point({places_[0].cross({0, 0, 1})});  // two opposite corners
  triangulate();
  for (int i = real_; i < std::ssize(places_); ++i) feed_neighbours(i);
  index_triangles();
}

void Vbap::add_point(const Point& point) {
  const Vector place = point.place.unit();
  const auto same = std::find_if(places_.begin(), places_.end(),
                                 [&](const Vector& other) { return other.dot(place) > kSameCosine; });
  const auto index = static_cast<size_t>(same - places_.begin());
  if (same == places_.end()) places_.push_back(place);
  feeds_.resize(places_.size());
  if (point.bus == Point::kImaginary) return;
  if (feeds_[index].count == Taps::kMax)
    throw Refusal(Fault::kLimit, "more than {} speakers stand in one direction", Taps::kMax);
  feeds_[index].add(point.bus, 1);
}

void Vbap::triangulate() {
  std::vector<Face> faces;
  while (true) {
    faces = convex_hull(places_);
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
    for (const int corner : corners) middle = middle + places_[corner];
    places_.push_back(middle.unit());
    feeds_.emplace_back();
    for (size_t i = 0; i < corners.size(); ++i) {
      add_triangle(corners[i], corners[(i + 1) % corners.size()], static_cast<int>(places_.size()) - 1);
    }
  }
}

void Vbap::add_triangle(int a, int b, int c) {
  const double volume = places_[a].dot(places_[b].cross(places_[c]));
  const auto row = [&](int first, int second) {
    return places_[first].cross(places_[second]) * (1 / volume);
  };
  if (std::abs(volume) > 1e-12) triangles_.push_back({{a, b, c}, {row(b, c), row(c, a), row(a, b)}});
}

void Vbap::feed_neighbours(int imaginary) {
  std::set<int> neighbours;
  for (const Triangle& triangle : triangles_) {
    if (std::count(triangle.corners.begin(), triangle.corners.end(), imaginary) == 0) continue;
    std::copy_if(triangle.corners.begin(), triangle.corners.end(),
                 std::inserter(neighbours, neighbours.end()), [&](int corner) { return corner < real_; });
  }
  if (neighbours.empty()) {
    const auto farther = [&](const Vector& a, const Vector& b) {
      return (a - b).dot(places_[imaginary]) < 0;
    };
    neighbours.insert(static_cast<int>(std::max_element(places_.begin(), places_.begin() + real_, farther) -
                                       places_.begin()));
  }
  // Each next one is the farthest from those already chosen.
  const size_t wanted = neighbours.size() > Taps::kMax ? kThinnedNeighbours : neighbours.size();
  std::vector<int> chosen;
  const auto crowding = [&](int candidate) {
    double most = -1;
    for (const int other : chosen) most = std::max(most, places_[candidate].dot(places_[other]));
    return most;
  };
  Blend blend;
  while (chosen.size() < wanted) {
    chosen.push_back(*std::min_element(neighbours.begin(), neighbours.end(),
                                       [&](int a, int b) { return crowding(a) < crowding(b); }));
    blend.add(feeds_[chosen.back()], 1);
  }
  feeds_[imaginary] = blend.taps();
}

double Vbap::Triangle::least_gain(const Vector& direction) const {
  return std::min({inverse[0].dot(direction), inverse[1].dot(direction), inverse[2].dot(direction)});
}

void Vbap::index_triangles() {
  constexpr int kSteps = 12;
  likely_.resize(size_t{kCellsASide} * kCellsASide * kCellsASide);
  for (int index = 0; index < std::ssize(triangles_); ++index) {
    const auto [a, b, c] = triangles_[index].corners;
    for (int i = 0; i <= kSteps; ++i) {
      for (int j = 0; i + j <= kSteps; ++j) {
        std::vector<int>& cell =
            likely_[cell_of((places_[a] * i + places_[b] * j + places_[c] * (kSteps - i - j)).unit())];
        if (cell.empty() || cell.back() != index) cell.push_back(index);
      }
    }
  }
}

const Vbap::Triangle& Vbap::search(const Vector& direction) const {
  for (const int index : likely_[cell_of(direction)]) {
    if (triangles_[index].least_gain(direction) > kEdgeSlack) return triangles_[index];
  }
  const Triangle* best = triangles_.data();
  double best_least = -HUGE_VAL;
  for (const Triangle& triangle : triangles_) {
    const double least = triangle.least_gain(direction);
    if (least > kEdgeSlack) return triangle;
    if (least > best_least) std::tie(best, best_least) = std::pair(&triangle, least);
  }
  return *best;
}

Taps Vbap::pan(const Vector& direction) const {
  const Triangle* best = &search(direction);
  Blend blend;
  for (size_t i = 0; i < 3; ++i) {
    const double gain = best->inverse[i].dot(direction);
    if (gain > kNegligibleGain) blend.add(feeds_[best->corners[i]], static_cast<float>(gain));
  }
  return blend.taps();
}

}  // namespace weft

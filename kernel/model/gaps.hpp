// Which values of a series are missing, and which are spent on the unknown start of its differencing.
#pragma once

#include <cstdint>
#include <map>

#include "model/polynomial.hpp"

namespace lagwise {

// Differencing of degree d leaves a d-dimensional family of paths free: the solutions of differencing(B) y = 0. An
// observed value that pins one more dimension down is "diffuse": the likelihood is conditional on it. Those among the
// first d values all are, and each gap among them leaves one to a later value. None of this depends on the ARMA
// coefficients, so it is worked out once.
class Gaps {
 public:
  enum Kind : std::uint8_t { kMissing, kDiffuse, kOrdinary };

  std::vector<Kind> kinds;   // (n,); times past the end count as missing
  std::vector<int> missing;  // the times, ascending
  int last_diffuse = -1;     // its time
  bool determined = true;    // false if some free path is zero at every observed time, as when a month is never seen

  Gaps() = default;
  Gaps(const double* values, int count, const Sparse<double>& differencing)
      : kinds(count, kOrdinary), differencing_(differencing) {
    const int degree = differencing.degree();
    for (int t = 0; t < count; ++t) {
      if (std::isnan(values[t]))
        kinds[t] = kMissing, missing.push_back(t);
      else if (t < degree)
        kinds[last_diffuse = t] = kDiffuse;
    }
    determined = count >= degree && pin_late();
  }

  Kind kind(int t) const { return t < int(kinds.size()) ? kinds[t] : kMissing; }

  // (end,): the free path that is 1 at a diffuse time, and 0 at all earlier observed ones, from time 0 on.
  Vector path(int time, int end) const {
    const int degree = differencing_.degree(), known = time < degree ? degree : time + degree;
    Vector values(std::max(end, known));
    if (time < degree) {
      values[time] = 1;
    } else {
      std::copy_n(late_pins_.at(time).begin(), degree, values.begin() + time);
      for (int t = time - 1; t >= 0; --t)  // the differencing runs backwards as well as forwards
        values[t] = (values[t + degree] - differencing_.extend(values.data() + t + degree)) / differencing_.at[degree];
    }
    for (int t = known; t < end; ++t) values[t] = differencing_.extend(values.data() + t);
    values.resize(end);
    return values;
  }

 private:
  // Follows the paths that gaps among the first values leave free, until later values have pinned them all.
  bool pin_late() {
    const int degree = differencing_.degree(), count = int(kinds.size());
    std::vector<Vector> free_paths;  // each (2 degree,), from time `first` on
    for (size_t j = 0; j < missing.size() && missing[j] < degree; ++j)
      free_paths.emplace_back(2 * degree)[degree + missing[j]] = 1;
    const auto continue_paths = [&] {
      for (Vector& path : free_paths) {
        std::copy_n(path.begin() + degree, degree, path.begin());
        for (int i = degree; i < 2 * degree; ++i) path[i] = differencing_.extend(path.data() + i);
        spend(degree);
      }
    };
    continue_paths();
    for (int first = degree; first < count && !free_paths.empty(); first += degree) {
      continue_paths();
      for (int t = first; t < std::min(count, first + degree); ++t)
        if (kinds[t] != kMissing) pin_down(free_paths, t, t - first);
    }
    return free_paths.empty();
  }

  // One step of Gaussian elimination, unless every free path is zero at this time, which is their entry `now`.
  void pin_down(std::vector<Vector>& free_paths, int time, int now) {
    const auto smaller = [now](const Vector& a, const Vector& b) { return std::abs(a[now]) < std::abs(b[now]); };
    const auto pivot = std::max_element(free_paths.begin(), free_paths.end(), smaller);
    if (pivot == free_paths.end() || std::abs((*pivot)[now]) < 1e-7) return;
    Vector path = std::move(*pivot);
    free_paths.erase(pivot);
    const double size = path[now];
    for (double& each : path) each /= size;
    for (Vector& other : free_paths)
      if (const double share = other[now]; share != 0)
        for (size_t i = 0; i < path.size(); ++i) other[i] -= share * path[i];
    spend(double(path.size()) * free_paths.size() / 4);
    late_pins_[time].assign(path.begin() + now, path.begin() + now + differencing_.degree());
    kinds[last_diffuse = time] = kDiffuse;
  }

  Sparse<double> differencing_;
  std::map<int, Vector> late_pins_;  // by time: (d,), the path from then on
};

}  // namespace lagwise

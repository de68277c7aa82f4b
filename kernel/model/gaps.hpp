// Which values of a series are missing, and which are spent on the unknown start of its differencing.
#pragma once

#include <cstdint>

#include "model/polynomial.hpp"

namespace lagwise {

// Differencing of degree d leaves a d-dimensional family of paths free: the solutions of differencing(B) y = 0. An
// observed value that pins one more dimension down is "diffuse": the likelihood is conditional on it. None of this
// depends on the ARMA coefficients, so it is worked out once.
struct Gaps {
  enum Kind : std::uint8_t { kMissing, kDiffuse, kOrdinary };

  // A diffuse value: the free path that is 1 there and 0 at all earlier observed values.
  struct Pin {
    int time;
    Vector path;  // (d,): its values from `time` on; the differencing continues it
  };

  std::vector<Kind> kinds;  // (n,); times past the end count as missing
  std::vector<Pin> pins;
  bool determined = true;  // false if some free path is zero at every observed time, as when a month is never seen

  Gaps() = default;
  Gaps(const double* values, int count, const Sparse<double>& differencing) : kinds(count, kOrdinary) {
    const int degree = differencing.degree();
    std::vector<Vector> free_paths(degree, Vector(degree + 1));  // each from the current time on
    for (int j = 0; j < degree; ++j) free_paths[j][j] = 1;
    for (int t = 0; t < count; ++t) {
      if (std::isnan(values[t]))
        kinds[t] = kMissing;
      else if (pin_down(free_paths, t))
        kinds[t] = kDiffuse;
      for (Vector& path : free_paths) {
        path[degree] = differencing.extend(path.data() + degree);
        std::copy(path.begin() + 1, path.end(), path.begin());
      }
    }
    determined = free_paths.empty();
  }

  Kind kind(int t) const { return t < int(kinds.size()) ? kinds[t] : kMissing; }

 private:
  // One step of Gaussian elimination. False if every free path is zero at this time.
  bool pin_down(std::vector<Vector>& free_paths, int time) {
    const auto smaller = [](const Vector& a, const Vector& b) { return std::abs(a[0]) < std::abs(b[0]); };
    const auto pivot = std::max_element(free_paths.begin(), free_paths.end(), smaller);
    if (pivot == free_paths.end() || std::abs((*pivot)[0]) < 1e-7) return false;
    Vector path = std::move(*pivot);
    free_paths.erase(pivot);
    const double first = path[0];
    for (double& each : path) each /= first;
    for (Vector& other : free_paths)
      if (const double share = other[0]; share != 0)
        for (size_t i = 0; i < path.size(); ++i) other[i] -= share * path[i];
    path.pop_back();
    pins.push_back({time, std::move(path)});
    return true;
  }
};

}  // namespace lagwise

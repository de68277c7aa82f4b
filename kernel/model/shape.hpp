// The orders of a seasonal ARMA model, and the coordinates in which its coefficients are searched.
#pragma once

#include <array>

#include "model/polynomial.hpp"

namespace lagwise {

enum Part { kAr, kMa, kSeasonalAr, kSeasonalMa };
constexpr std::array<Part, 4> kParts{kAr, kMa, kSeasonalAr, kSeasonalMa};
inline bool is_ma(Part part) { return part == kMa || part == kSeasonalMa; }
inline bool is_seasonal(Part part) { return part == kSeasonalAr || part == kSeasonalMa; }

// Coefficient vectors hold the four parts one after another, MA terms with a plus sign.
struct Shape {
  std::array<int, 4> order{};
  int period = 1;
  Vector fixed;  // empty, or (size(),) with NaN where a coefficient is free

  int size() const { return order[0] + order[1] + order[2] + order[3]; }
  int offset(Part part) const {
    int sum = 0;
    for (int before = 0; before < part; ++before) sum += order[before];
    return sum;
  }
  bool is_free(int index) const { return fixed.empty() || std::isnan(fixed[index]); }
  bool all_free(Part part) const {
    for (int i = 0; i < order[part]; ++i)
      if (!is_free(offset(part) + i)) return false;
    return true;
  }

  // One part, as the c of 1 - c[0] z - ...
  Vector polynomial(const Vector& coefficients, Part part) const {
    Vector c(coefficients.begin() + offset(part), coefficients.begin() + offset(part) + order[part]);
    if (is_ma(part))
      for (double& each : c) each = -each;
    return c;
  }
  // Writes one part back; a shorter polynomial is padded with zeros.
  void place(const Vector& c, Part part, Vector& coefficients) const {
    for (int i = 0; i < order[part]; ++i)
      coefficients[offset(part) + i] = i >= int(c.size()) ? 0 : is_ma(part) ? -c[i] : c[i];
  }
};

// A model with numbers in it.
struct Model {
  Shape shape;
  Vector coefficients;  // (shape.size(),)
  Vector slopes;        // (regressors,)
};

// The coordinates of the free coefficients. A part with none fixed may be searched in its partial autocorrelations:
// a box, in which every point is causal and invertible. Any other part is searched in its coefficients.
class Coordinates {
 public:
  struct Axis {
    int index;  // in the coefficient vector
    Part part;
    bool boxed;
  };

  Coordinates(const Shape& shape, bool partial_autocorrelations) : shape_(shape) {
    axes.reserve(shape.size());
    for (Part part : kParts) {
      boxed_[part] = partial_autocorrelations && shape.all_free(part);
      for (int index = shape.offset(part); index < shape.offset(part) + shape.order[part]; ++index)
        if (shape.is_free(index)) axes.push_back({index, part, boxed_[part]});
    }
  }

  std::vector<Axis> axes;
  int size() const { return int(axes.size()); }

  template <class Number>
  void to_coefficients(const Number* point, Number* coefficients) const {
    std::copy(shape_.fixed.begin(), shape_.fixed.end(), coefficients);
    for (int j = 0; j < size(); ++j) coefficients[axes[j].index] = point[j];
    for (Part part : kParts) {
      if (!boxed_[part]) continue;
      Number* c = coefficients + shape_.offset(part);
      step_up(c, shape_.order[part]);
      if (is_ma(part))
        for (int i = 0; i < shape_.order[part]; ++i) c[i] = 0.0 - c[i];
    }
  }

  // A boxed part with roots on or inside the unit circle has them moved outside it.
  Vector from_coefficients(Vector coefficients) const {
    for (Part part : kParts) {
      if (!boxed_[part] || shape_.order[part] == 0) continue;
      Vector c = shape_.polynomial(coefficients, part);
      for (int attempt = 0; !roots_beyond(c, 1); ++attempt)
        attempt < 50 ? scale_roots(c, 0.9) : std::fill(c.begin(), c.end(), 0.0);
      step_down(c.data(), int(c.size()));
      std::copy(c.begin(), c.end(), coefficients.begin() + shape_.offset(part));
    }
    for (int j = 0; j < size(); ++j) coefficients[j] = coefficients[axes[j].index];
    coefficients.resize(size());
    return coefficients;
  }

 private:
  const Shape& shape_;
  std::array<bool, 4> boxed_;
};

}  // namespace lagwise

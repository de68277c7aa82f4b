// Least squares in which a column can be added or removed in time proportional to the size of the table.
#pragma once

#include <optional>

#include "model/polynomial.hpp"

namespace lagwise::events {

inline double inner(const Vector& left, const Vector& right) {
  constexpr size_t kWidth = 8;  // independent sums, which the compiler may keep in vector registers
  double sums[kWidth] = {}, sum = 0;
  size_t t = 0;
  for (; t + kWidth <= left.size(); t += kWidth)
    for (size_t i = 0; i < kWidth; ++i) sums[i] += left[t + i] * right[t + i];
  for (; t < left.size(); ++t) sum += left[t] * right[t];
  for (double each : sums) sum += each;
  return sum;
}

inline void add_multiple(Vector& to, double factor, const Vector& values) {
  for (size_t t = 0; t < to.size(); ++t) to[t] += factor * values[t];
}

// Keeps the inverse of X'X by the sweep operator (Goodnight 1979, "A tutorial on the SWEEP operator").
class Regression {
 public:
  Vector residuals;             // (rows,)
  Vector slopes;                // (columns,)
  std::vector<Vector> inverse;  // (columns, columns)

  // A column adds nothing if the others leave less than this share of its sum of squares.
  static constexpr double kCollinear = 1e-8;

  // Returns the unit vector that the column adds to the span, or nothing if it adds nothing and was not taken.
  std::optional<Vector> add(Vector column) {
    const size_t count = columns_.size();
    Vector products(count), shares(count), rest = column;
    for (size_t j = 0; j < count; ++j) products[j] = inner(columns_[j], column);
    for (size_t j = 0; j < count; ++j) add_multiple(rest, -(shares[j] = inner(inverse[j], products)), columns_[j]);
    const double squares = inner(rest, rest);
    if (!(squares > kCollinear * inner(column, column))) return std::nullopt;
    const double slope = inner(rest, residuals) / squares;
    add_multiple(residuals, -slope, rest);
    shares.push_back(-1);
    slopes.push_back(0);
    add_multiple(slopes, -slope, shares);
    for (Vector& row : inverse) row.push_back(0);
    inverse.emplace_back(count + 1);
    for (size_t j = 0; j <= count; ++j) add_multiple(inverse[j], shares[j] / squares, shares);
    columns_.push_back(std::move(column));
    const double factor = 1 / std::sqrt(squares);
    for (double& each : rest) each *= factor;
    return rest;
  }

  // Returns the unit vector that the span loses.
  Vector remove(size_t position) {
    const Vector shares = inverse[position];
    const double pivot = shares[position], slope = slopes[position];
    Vector lost(residuals.size());
    for (size_t j = 0; j < columns_.size(); ++j) {
      add_multiple(lost, shares[j] / std::sqrt(pivot), columns_[j]);
      add_multiple(inverse[j], -shares[j] / pivot, shares);
    }
    add_multiple(residuals, slope / std::sqrt(pivot), lost);
    add_multiple(slopes, -slope / pivot, shares);
    for (Vector& row : inverse) row.erase(row.begin() + position);
    inverse.erase(inverse.begin() + position);
    slopes.erase(slopes.begin() + position);
    columns_.erase(columns_.begin() + position);
    return lost;
  }

 private:
  std::vector<Vector> columns_;  // (columns, rows)
};

}  // namespace lagwise::events

// Least squares on whitened columns, in which one can be added or removed in a few passes over the series.
#pragma once

#include <optional>

#include "events/whitener.hpp"
#include "model/table.hpp"

namespace lagwise::events {

inline double inner(const Vector& left, const Vector& right) {
  return dot(left.data(), right.data(), int(left.size()));
}

// Keeps the inverse of X'X by the sweep operator (Goodnight 1979, "A tutorial on the SWEEP operator").
//
// A column is kept as its numerator z, so X = W Z for the whitener's division W. The numerators of events, holidays and
// the start are sparse, and any number of them cost less than one pass of W. Rows past `length` are not divided.
class Regression {
 public:
  Vector residuals;             // (rows,)
  Vector slopes;                // (columns,)
  std::vector<Vector> inverse;  // (columns, columns)

  // A column adds nothing if the others leave less than this share of its sum of squares.
  static constexpr double kCollinear = 1e-8;

  Regression(const Whitener& whitener, int length) : whitener_(whitener), length_(length) {}

  // Returns the unit vector that the column adds to the span, or nothing if it adds nothing and was not taken.
  std::optional<Vector> add(Vector numerator) {
    const size_t count = columns_.size();
    Column column(numerator);
    Vector image = numerator;  // W'W z
    whitener_.divide<1>(image.data(), length_);
    const double whole = inner(image, image);
    whitener_.divide<-1>(image.data(), length_);
    Vector products(count), shares(count);
    for (size_t j = 0; j < count; ++j) {
      const Column& other = columns_[j];
      products[j] = column.is_sparse && !other.is_sparse ? column.times(other.image) : other.times(image);
    }
    for (size_t j = 0; j < count; ++j) shares[j] = inner(inverse[j], products);
    Vector rest = less_columns(std::move(numerator), shares);
    const double squares = inner(rest, rest);
    if (!(squares > kCollinear * whole)) return std::nullopt;
    const double slope = inner(rest, residuals) / squares;
    subtract(residuals, slope, rest);
    shares.push_back(-1);
    slopes.push_back(0);
    subtract(slopes, slope, shares);
    for (Vector& row : inverse) row.push_back(0);
    inverse.emplace_back(count + 1);
    for (size_t j = 0; j <= count; ++j) subtract(inverse[j], -shares[j] / squares, shares);
    if (!column.is_sparse) column.image = std::move(image);
    columns_.push_back(std::move(column));
    const double factor = 1 / std::sqrt(squares);
    for (double& each : rest) each *= factor;
    return rest;
  }

  // Returns the unit vector that the span loses.
  Vector remove(size_t position) {
    Vector shares = inverse[position];
    const double root = std::sqrt(shares[position]), slope = slopes[position] / root;
    for (double& each : shares) each /= root;
    Vector lost = less_columns(Vector(residuals.size()), shares);
    for (size_t j = 0; j < columns_.size(); ++j) subtract(inverse[j], shares[j], shares);
    subtract(residuals, slope, lost);
    subtract(slopes, slope, shares);
    for (Vector& row : inverse) row.erase(row.begin() + position);
    inverse.erase(inverse.begin() + position);
    slopes.erase(slopes.begin() + position);
    columns_.erase(columns_.begin() + position);
    return lost;
  }

 private:
  struct Column {
    bool is_sparse;
    std::vector<int> rows;  // of the values, if it is sparse
    Vector values;
    Vector image;  // (rows,): W'W z, if it is not sparse

    explicit Column(const Vector& z) : is_sparse(std::count(z.begin(), z.end(), 0.0) > 0.8 * z.size()) {
      if (!is_sparse) values = z;
      for (int t = 0; is_sparse && t < int(z.size()); ++t)
        if (z[t] != 0) rows.push_back(t), values.push_back(z[t]);
    }

    double times(const Vector& other) const {
      if (!is_sparse) return inner(values, other);
      double sum = 0;
      for (size_t i = 0; i < rows.size(); ++i) sum += values[i] * other[rows[i]];
      return sum;
    }
  };

  // W (z - Z shares)
  Vector less_columns(Vector z, const Vector& shares) const {
    std::vector<size_t> dense;
    for (size_t j = 0; j < columns_.size(); ++j) {
      const Column& column = columns_[j];
      if (!column.is_sparse) dense.push_back(j);
      for (size_t i = 0; i < column.rows.size(); ++i) z[column.rows[i]] -= shares[j] * column.values[i];
    }
    for (; dense.size() >= 4; dense.resize(dense.size() - 4)) {  // four share a load and a store
      const size_t* j = &dense[dense.size() - 4];
      const double *x[4], share[4] = {shares[j[0]], shares[j[1]], shares[j[2]], shares[j[3]]};
      for (int i = 0; i < 4; ++i) x[i] = columns_[j[i]].values.data();
      for (size_t t = 0; t < z.size(); ++t)
        z[t] -= share[0] * x[0][t] + share[1] * x[1][t] + share[2] * x[2][t] + share[3] * x[3][t];
    }
    for (size_t j : dense) subtract(z, shares[j], columns_[j].values);
    whitener_.divide<1>(z.data(), length_);
    spend(10.0 * length_);
    return z;
  }

  Whitener whitener_;
  int length_;
  std::vector<Column> columns_;
};

}  // namespace lagwise::events

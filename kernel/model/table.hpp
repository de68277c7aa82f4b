// Products of vectors and of tables whose rows are contiguous.
#pragma once

#include "model/lanes.hpp"
#include "model/polynomial.hpp"

namespace lagwise {

inline double dot(const double* left, const double* right, int count) {
  double sum = 0;
  int t = 0;
  if (count >= kLanes) {
    Lanes sums = 0.0;
    for (; t + kLanes <= count; t += kLanes) sums += Lanes::load(left + t) * Lanes::load(right + t);
    for (int lane = 0; lane < kLanes; ++lane) sum += sums[lane];
  }
  for (; t < count; ++t) sum += left[t] * right[t];
  return sum;
}

inline void subtract(Vector& from, double factor, const Vector& values) {
  for (size_t t = 0; t < from.size(); ++t) from[t] -= factor * values[t];
}

// (rows, width), with room at each end so that Lanes can be loaded from any cell, or from just before the first.
class Table {
 public:
  int rows = 0, width = 0;

  Table() = default;
  Table(int rows, int width) : rows(rows), width(width), cells_(width ? size_t(rows) * width + 2 * kLanes : 0) {}

  double* operator[](int row) { return cells_.data() + (width ? kLanes + size_t(row) * width : 0); }
  const double* operator[](int row) const { return cells_.data() + (width ? kLanes + size_t(row) * width : 0); }

  // values[t] -= the columns of row first + t, times their weights.
  void subtract_from(double* values, int first, int count, const double* weights) const {
    const double* cells = (*this)[first];
    if (width >= kLanes)
      for (int t = 0; t < count; ++t) values[t] -= dot(cells + size_t(t) * width, weights, width);
    else
      for (int j = 0; j < width; ++j)
        for (int t = 0; t < count; ++t) values[t] -= weights[j] * cells[size_t(t) * width + j];
  }

  // (width,): each column's product with the values, over as many rows.
  Vector products(const Vector& values) const {
    Vector sums(width + kLanes);
    in_chunks(int(values.size()), [&](int first, int end) {
      for (int j = 0; j < width; j += kLanes) {
        Lanes sum = Lanes::load(&sums[j]);
        for (int t = first; t < end; ++t) sum += values[t] * Lanes::load((*this)[t] + j);
        sum.store(&sums[j]);
      }
    });
    sums.resize(width);
    return sums;
  }

  // (width, width): the products of the columns with each other, over the first `count` rows.
  Vector cross_products(int count) const {
    constexpr int kBlock = 4;  // columns whose sums with a Lanes of others fit in the registers
    Vector result(size_t(width) * width);
    in_chunks(count, [&](int first, int end) {
      for (int i = 0; i < width; i += kBlock) {
        for (int j = i / kLanes * kLanes; j < width; j += kLanes) {
          Lanes sums[kBlock] = {0.0, 0.0, 0.0, 0.0};
          const double* row = (*this)[first];
          for (int t = first; t < end; ++t, row += width) {
            const Lanes values = Lanes::load(row + j);
            for (int a = 0; a < kBlock; ++a) sums[a] += row[i + a] * values;
          }
          for (int a = 0; a < std::min(kBlock, width - i); ++a)
            for (int b = 0; b < std::min(kLanes, width - j); ++b) result[size_t(i + a) * width + j + b] += sums[a][b];
        }
        spend((end - first) * (width - i) * 0.5);
      }
    });
    for (int i = 0; i < width; ++i)
      for (int j = 0; j < i; ++j) result[size_t(i) * width + j] = result[size_t(j) * width + i];
    return result;
  }

 private:
  template <class Work>
  static void in_chunks(int count, Work work) {
    constexpr int kRows = 256;  // few enough to stay in the cache
    for (int first = 0; first < count; first += kRows) work(first, std::min(count, first + kRows));
  }

  Vector cells_;
};

}  // namespace lagwise

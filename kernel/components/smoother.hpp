// A sum of independent ARIMA components and white noise, taken apart by the fixed-interval smoother (de Jong 1989).
//
// Each component has a block of the state, whose first element is its value. T shifts a block up, and adds its AR
// coefficients times that value. With Z the row that adds the values up,
//
//   forwards    e = y - Z a      F = Z P Z' + noise      k = P Z' / F
//               a = T (a + k e)      P = T (P - F k k') T' + shocks shocks'
//   backwards   r = T' r      r += Z' (e / F - k' r)
//               N = T' N T      N = (I - k Z)' N (I - k Z) + Z' Z / F
//
// and the state given all the data has the mean a + P r and the covariance P - P N P. A gap skips the terms in k.
// Any number of series with the same gaps share one pass, as the columns of a, e and r.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace lagwise::components {

using Vector = std::vector<double>;

struct System {
  std::vector<size_t> bounds;  // (blocks + 1,): where each block starts, then the size of the state
  Vector ar;                   // (size,): of each block, at lags 1, 2, ...
  Vector shocks;               // (size,): of each block, its MA coefficients from lag 0, times its shocks' deviation
  Vector start;                // (size, size): the covariance of the first state
  double noise;                // the variance of the white noise
};

struct Smoothed {
  Vector white;        // (length, width): standardised innovations, zero at gaps
  Vector values;       // (wanted, length, width): the estimates of the first `wanted` components
  Vector covariances;  // (length, wanted, wanted): of their errors
};

class Smoother {
 public:
  // columns: (length, width). A step is a gap where the first column is NaN.
  Smoother(System system, const double* columns, size_t length, size_t width, size_t wanted)
      : system_(std::move(system)),
        columns_(columns),
        length_(length),
        width_(width),
        wanted_(wanted),
        size_(system_.ar.size()),
        blocks_(system_.bounds.size() - 1),
        gains_(length * size_),
        deviations_(length),
        covariance_rows_(length * wanted * size_),
        scratch_(std::max(size_, width)) {}

  Smoothed run() && {
    result_ = {Vector(length_ * width_), Vector(wanted_ * length_ * width_), Vector(length_ * wanted_ * wanted_)};
    forwards();
    backwards();
    return std::move(result_);
  }

 private:
  static void add(double* to, double factor, const double* from, size_t count) {
    for (size_t i = 0; i < count; ++i) to[i] += factor * from[i];
  }

  // to += sign * weights' rows, where rows is (count, width). Four rows at a time save most of the stores.
  static void add_rows(double* __restrict to, double sign, const double* weights, const double* rows, size_t count,
                       size_t width) {
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
      const double a = sign * weights[i], b = sign * weights[i + 1], c = sign * weights[i + 2],
                   d = sign * weights[i + 3], *row = rows + i * width;
      for (size_t j = 0; j < width; ++j)
        to[j] += a * row[j] + b * row[width + j] + c * row[2 * width + j] + d * row[3 * width + j];
    }
    for (; i < count; ++i) add(to, sign * weights[i], rows + i * width, width);
  }

  void add_rows(double* to, double sign, const double* weights, const Vector& rows, size_t width) const {
    add_rows(to, sign, weights, rows.data(), size_, width);
  }

  bool is_gap(size_t t) const { return std::isnan(columns_[t * width_]); }
  double* value(size_t block, size_t t) { return &result_.values[(block * length_ + t) * width_]; }
  double* covariance_row(size_t block, size_t t) { return &covariance_rows_[(t * wanted_ + block) * size_]; }

  // rows = T rows, for rows of (size, width).
  void advance(Vector& rows, size_t width) {
    for (size_t block = 0; block < blocks_; ++block) {
      const size_t first = system_.bounds[block], end = system_.bounds[block + 1];
      double* __restrict top = scratch_.data();
      std::copy_n(&rows[first * width], width, top);
      for (size_t i = first; i + 1 < end; ++i) {
        double* __restrict row = &rows[i * width];
        const double ar = system_.ar[i], *__restrict next = row + width;
        for (size_t j = 0; j < width; ++j) row[j] = next[j] + ar * top[j];
      }
      for (size_t j = 0; j < width; ++j) rows[(end - 1) * width + j] = system_.ar[end - 1] * top[j];
    }
  }

  // rows = T' rows.
  void retreat(Vector& rows, size_t width) {
    for (size_t block = 0; block < blocks_; ++block) {
      const size_t first = system_.bounds[block], end = system_.bounds[block + 1];
      double* data = rows.data();
      std::fill_n(scratch_.data(), width, 0.0);
      add_rows(scratch_.data(), 1, &system_.ar[first], data + first * width, end - first, width);
      std::copy_backward(data + first * width, data + (end - 1) * width, data + end * width);
      std::copy_n(scratch_.data(), width, data + first * width);
    }
  }

  void transpose(Vector& square) const {
    for (size_t i = 0; i < size_; ++i)
      for (size_t j = 0; j < i; ++j) std::swap(square[i * size_ + j], square[j * size_ + i]);
  }

  // Rounding leaves an antisymmetric part, which no observation corrects and the unit roots would amplify.
  void symmetrise(Vector& square) const {
    for (size_t i = 0; i < size_; ++i)
      for (size_t j = 0; j < i; ++j) square[i * size_ + j] = square[j * size_ + i];
  }

  void forwards() {
    Vector state(size_ * width_), covariance = system_.start;
    for (size_t t = 0; t < length_; ++t) {
      for (size_t block = 0; block < wanted_; ++block) {
        std::copy_n(&state[system_.bounds[block] * width_], width_, value(block, t));
        std::copy_n(&covariance[system_.bounds[block] * size_], size_, covariance_row(block, t));
      }
      if (!is_gap(t)) observe(t, state, covariance);
      advance(state, width_);
      advance(covariance, size_);
      transpose(covariance);
      advance(covariance, size_);
      for (size_t block = 0; block < blocks_; ++block) {
        const size_t first = system_.bounds[block], end = system_.bounds[block + 1];
        for (size_t i = first; i < end; ++i)
          add(&covariance[i * size_ + first], system_.shocks[i], &system_.shocks[first], end - first);
      }
      symmetrise(covariance);
    }
  }

  void observe(size_t t, Vector& state, Vector& covariance) {
    double *gain = &gains_[t * size_], *errors = &result_.white[t * width_];
    std::copy_n(columns_ + t * width_, width_, errors);
    for (size_t block = 0; block < blocks_; ++block) {
      add(errors, -1, &state[system_.bounds[block] * width_], width_);
      add(gain, 1, &covariance[system_.bounds[block] * size_], size_);
    }
    double variance = system_.noise;
    for (size_t block = 0; block < blocks_; ++block) variance += gain[system_.bounds[block]];
    for (size_t i = 0; i < size_; ++i) gain[i] /= variance;
    for (size_t i = 0; i < size_; ++i) {
      add(&state[i * width_], gain[i], errors, width_);
      add(&covariance[i * size_], -variance * gain[i], gain, size_);
    }
    const double deviation = deviations_[t] = std::sqrt(variance);
    for (size_t j = 0; j < width_; ++j) errors[j] /= deviation;
  }

  void backwards() {
    Vector scores(size_ * width_), information(size_ * size_);  // r and N
    for (size_t t = length_; t-- > 0;) {
      retreat(scores, width_);
      retreat(information, size_);
      transpose(information);
      retreat(information, size_);
      symmetrise(information);
      if (!is_gap(t)) recall(t, scores, information);
      for (size_t block = 0; block < wanted_; ++block) {
        add_rows(value(block, t), 1, covariance_row(block, t), scores, width_);
        std::fill_n(scratch_.data(), size_, 0.0);
        add_rows(scratch_.data(), 1, covariance_row(block, t), information, size_);
        for (size_t other = 0; other < wanted_; ++other) {
          const double* row = covariance_row(other, t);
          double covariance = row[system_.bounds[block]];
          for (size_t i = 0; i < size_; ++i) covariance -= row[i] * scratch_[i];
          result_.covariances[(t * wanted_ + block) * wanted_ + other] = covariance;
        }
      }
    }
  }

  void recall(size_t t, Vector& scores, Vector& information) {
    const double *gain = &gains_[t * size_], precision = 1 / deviations_[t];
    double* change = scratch_.data();
    for (size_t j = 0; j < width_; ++j) change[j] = result_.white[t * width_ + j] * precision;
    add_rows(change, -1, gain, scores, width_);
    for (size_t block = 0; block < blocks_; ++block) add(&scores[system_.bounds[block] * width_], 1, change, width_);

    // N += Z' c' + c Z, with c = Z' (k' N k + 1 / F) / 2 - N k.
    std::fill_n(change, size_, 0.0);
    add_rows(change, -1, gain, information, size_);
    double centre = precision * precision;
    for (size_t i = 0; i < size_; ++i) centre -= gain[i] * change[i];
    for (size_t block = 0; block < blocks_; ++block) change[system_.bounds[block]] += centre / 2;
    for (size_t block = 0; block < blocks_; ++block) {
      const size_t first = system_.bounds[block];
      add(&information[first * size_], 1, change, size_);
      for (size_t i = 0; i < size_; ++i) information[i * size_ + first] += change[i];
    }
  }

  const System system_;
  const double* columns_;
  const size_t length_, width_, wanted_, size_, blocks_;
  Vector gains_;            // (length, size): k
  Vector deviations_;       // (length,): the root of F
  Vector covariance_rows_;  // (length, wanted, size): the rows of P at the wanted components' values
  Vector scratch_;
  Smoothed result_;
};

}  // namespace lagwise::components

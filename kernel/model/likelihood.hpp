// The exact Gaussian likelihood, with its gradient and Gauss-Newton information, from one pass over the series.
//
// With the variance concentrated out, -loglik is n/2 log of the sum of squares of the standardised innovations, each
// times (product of the variances)^(1/2n) (Ansley 1979). Lane 0 carries the point itself and each other lane a small
// step along one coordinate, so the lanes' differences are the Jacobian of that sum of squares.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "model/chandrasekhar.hpp"
#include "model/series.hpp"

namespace lagwise {

// Called after every few million operations. It may throw, which abandons the work.
class Pulse {
 public:
  explicit Pulse(std::function<void()> beat = {}) : beat_(std::move(beat)) {}
  void spend(double operations) {
    if ((spent_ += operations) < 2e7 || !beat_) return;
    spent_ = 0;
    beat_();
  }

 private:
  std::function<void()> beat_;
  double spent_ = 0;
};

// A point is the distances along the series' regression directions, then the ARMA coordinates.
struct Evaluation {
  Vector point;
  double loss = std::numeric_limits<double>::infinity();  // -loglik; infinite where the model is not valid
  double variance = 0;                                    // of the innovations, in the data's units
  double condition = 1;
  int unsettled = 0;   // the steps before the filter reached its steady state
  Vector gradient;     // (size,) of the loss
  Vector information;  // (size, size)

  bool valid() const { return std::isfinite(loss); }
};

// One lane's worth of models and the filter that suits the series.
struct Group {
  Arma arma;
  std::optional<Chandrasekhar> unbroken;
  std::optional<Kalman> gappy;
  Lanes regression_steps;  // in each lane, the step along that lane's regression direction, or zero

  Group(const Series& series, const Shape& shape) : arma(shape) {
    series.has_gaps ? void(gappy.emplace(arma, series.differencing, series.gaps)) : void(unbroken.emplace(arma));
  }
  void restart(double precise_from = PreciseStart::kNeeded) {
    gappy ? gappy->restart() : unbroken->restart(precise_from);
  }
  void whiten(Lanes* values, int count) { gappy ? gappy->whiten(values, count) : unbroken->whiten(values, count); }
  const Determinant& determinant() const { return gappy ? gappy->determinant : unbroken->determinant; }
  const Lanes& prediction() const { return gappy ? gappy->prediction() : unbroken->prediction(); }
  const Lanes& variance() const { return gappy ? gappy->variance() : unbroken->variance(); }
  double cost() const { return gappy ? 8 + 0.5 * gappy->memory() * (gappy->memory() + 8) : 8 + arma.memory(); }
};

class Likelihood {
 public:
  const Series& series;
  const Shape& shape;
  const Coordinates coordinates;
  bool steady_steps = false;  // long ones, the same in every evaluation near one point, as second differences need

  // errors: (series.rows,), the scaled series at distance zero along the regression directions.
  Likelihood(const Series& series, const Shape& shape, bool partial_autocorrelations, const Vector& errors,
             Pulse& pulse)
      : series(series),
        shape(shape),
        coordinates(shape, partial_autocorrelations),
        errors_(&errors),
        pulse_(pulse),
        steps_(size() + 1),
        work_(coordinates.size() + shape.size()) {
    for (int first = 0; first <= size(); first += kLanes) groups_.push_back(std::make_unique<Group>(series, shape));
    chunk_.resize(groups_.size() * kChunk);
    products_.resize(groups_.size() * groups_.size() * kLanes);
  }

  void use(const Vector& errors) { errors_ = &errors; }
  int size() const { return series.regressors + coordinates.size(); }
  double cost() const { return series.rows * groups_[0]->cost() * ((size() + 8) / 8); }  // of a pass, in any build

  // Fills `result` in at its point. `near`, an evaluation close by, tells how long the lanes' steps should be.
  void evaluate(Evaluation& result, const Evaluation* near = nullptr) {
    result.loss = std::numeric_limits<double>::infinity();
    choose_steps(result.point, near);
    if (!start_filters(result.point)) return;
    std::fill(products_.begin(), products_.end(), Lanes(0.0));
    for (int first = 0; first < series.rows; first += kChunk) {
      const int count = std::min(kChunk, series.rows - first);
      load_chunk(result.point, first, count);
      for (size_t g = 0; g < groups_.size(); ++g) groups_[g]->whiten(&chunk_[g * kChunk], count);
      add_products(count);
      pulse_.spend(count * groups_.size() * groups_[0]->cost());
    }
    summarise(result);
  }

  // After evaluate(), the filters stand at the end of the series. Column c is lane c % kLanes of group c / kLanes;
  // column 0 is the point, and column j + 1 is step(j) along coordinate j.
  int groups() const { return int(groups_.size()); }
  Group& group(int index) { return *groups_[index]; }
  double step(int coordinate) const { return steps_[coordinate + 1]; }

 private:
  static constexpr int kChunk = 128;                      // rows at a time, so that everything stays in the first cache
  static constexpr int kBlock = kRegisters == 1 ? 8 : 4;  // columns of the cross products that fit in the registers

  // A step balances rounding noise in the loss against the curvature. The noise is about eps * condition * sqrt(n).
  // An error in the first steps also grows with the square of the time that the filter takes to settle, which is the
  // whole series if an MA root is on the unit circle, and then those steps need more digits sooner.
  void choose_steps(const Vector& point, const Evaluation* near) {
    const int k = size(), regressors = series.regressors;
    const double n = std::max(series.count, 1), unsettled = near ? near->unsettled + 1 : 1;
    precise_from_ = std::clamp((steady_steps ? 1e7 : 1e9) / (unsettled * unsettled), 10.0, PreciseStart::kNeeded);
    const double condition = !near             ? 10
                             : series.has_gaps ? near->condition
                                               : std::min(near->condition, PreciseStart::kNeeded);
    const double noise = std::max(2e-16 * condition * std::sqrt(n), steady_steps ? 1e-8 : 0);
    for (int j = 0; j < k; ++j) {
      const double curvature = near ? std::max(near->information[j * k + j], n) : n;
      const double step = std::max(2 * std::sqrt(noise / curvature), 2e-8);
      steps_[j + 1] = j < regressors                                ? 1e-2
                      : (steady_steps ? near->point : point)[j] > 0 ? -step
                                                                    : step;  // the regression is linear
    }
  }

  bool start_filters(const Vector& point) {
    Lanes *lanes = work_.data(), *coefficients = lanes + coordinates.size();
    for (int g = 0; g < groups(); ++g) {
      Group& group = *groups_[g];
      group.regression_steps = 0.0;
      std::copy(point.begin() + series.regressors, point.end(), lanes);
      for (int column = std::max(1, g * kLanes); column < std::min(size() + 1, (g + 1) * kLanes); ++column) {
        const int axis = column - 1 - series.regressors;
        (axis < 0 ? group.regression_steps : lanes[axis])[column % kLanes] += steps_[column];
      }
      coordinates.to_coefficients(lanes, coefficients);
      if (!group.arma.set(coefficients)) return false;
      group.restart(precise_from_);
    }
    return true;
  }

  void load_chunk(const Vector& point, int first, int count) {
    const int regressors = series.regressors;
    double errors[kChunk];
    std::copy_n(errors_->data() + first, count, errors);
    for (int j = 0; j < regressors; ++j) {
      const double distance = point[j], *direction = series.directions[j].data() + first;
      for (int t = 0; t < count; ++t) errors[t] -= distance * direction[t];
    }
    for (int g = 0; g < groups(); ++g) {
      Lanes* values = &chunk_[g * kChunk];
      if (regressors == 0 || g * kLanes > regressors) {
        std::copy_n(errors, count, values);
        continue;
      }
      // Lanes that step no regressor read a neighbouring row's entries, and multiply them by zero.
      const Lanes steps = groups_[g]->regression_steps;
      const double* row = series.direction_rows.data() + kLanes + size_t(first) * regressors + g * kLanes - 1;
      for (int t = 0; t < count; ++t, row += regressors) values[t] = errors[t] - steps * Lanes::load(row);
    }
  }

  // Cross products of the point's innovations (column 0) and the other columns' differences from them. One factor is
  // left undifferenced, which product() makes good: that costs half the digits, and the differences have no more.
  void add_products(int count) {
    for (int column = 0; column <= size();) {
      const int left = std::min(size() + 1 - column, kBlock);
      column += left > 6   ? add_block<8>(column, count)
                : left > 4 ? add_block<6>(column, count)
                           : add_block<4>(column, count);
    }
  }

  template <int Width>
  int add_block(int column, int count) {
    if constexpr (Width <= kBlock) {
      const Lanes *base = chunk_.data(), *factors = &chunk_[column / kLanes * kChunk];
      const int lane = column % kLanes;
      for (int g = column / kLanes; g < groups(); ++g) {
        const Lanes* values = &chunk_[g * kChunk];
        Lanes others = 1.0, sums[Width];
        others[0] = g > 0;
        for (Lanes& sum : sums) sum = 0.0;
        for (int t = 0; t < count; ++t) {
          const Lanes difference = values[t] - others * base[t][0];
          for (int i = 0; i < Width; ++i) sums[i] += difference * factors[t][lane + i];
        }
        for (int i = 0; i < Width; ++i) products_[(column + i) * groups() + g] += sums[i];
      }
    }
    return Width;
  }

  double product(int low, int high) const {
    const int g = high / kLanes, lane = high % kLanes;
    return products_[low * groups() + g][lane] - (low > 0 ? products_[g][lane] : 0);
  }

  void summarise(Evaluation& result) {
    const int k = size();
    const double n = std::max(series.count, 1), squares = std::max(product(0, 0), series.exact ? n : 1e-30 * n);
    const Determinant& determinant = groups_[0]->determinant();
    Lanes* growth = chunk_.data();  // (groups,): of the factor (product of the variances)^(1/2n), along each step
    for (int g = 0; g < groups(); ++g) growth[g] = groups_[g]->determinant().log_over(determinant) * (0.5 / n);
    result.gradient.resize(k);
    result.information.resize(k * k);
    double check = 0;
    for (int i = 1; i <= k; ++i) {
      const double own = growth[i / kLanes][i % kLanes], factor = n / (squares * steps_[i]);
      check += result.gradient[i - 1] = factor * (product(0, i) + own * squares);
      for (int j = i; j <= k; ++j) {
        const double other = growth[j / kLanes][j % kLanes];
        const double sum = product(i, j) + own * product(0, j) + other * (product(0, i) + own * squares);
        result.information[(i - 1) * k + j - 1] = result.information[(j - 1) * k + i - 1] = factor * sum / steps_[j];
      }
    }
    result.unsettled = series.rows - determinant.repeats();
    result.condition = groups_[0]->arma.condition;
    result.variance = squares / n * series.scale * series.scale;
    constexpr double kLogTwoPiPlusOne = 2.8378770664093453;
    const double loss = 0.5 * (n * (std::log(squares / n) + kLogTwoPiPlusOne) + determinant.log());
    if (std::isfinite(loss + check)) result.loss = loss;
  }

  const Vector* errors_;
  Pulse& pulse_;
  double precise_from_ = 0;
  std::vector<std::unique_ptr<Group>> groups_;
  Vector steps_;                 // (size + 1,), by column
  std::vector<Lanes> work_;      // coordinates, then coefficients
  std::vector<Lanes> chunk_;     // (groups, kChunk)
  std::vector<Lanes> products_;  // (columns, groups); filled where the group is not before the column's own
};

// The loss is that of the scaled series. This is the log-likelihood of the series as it was given.
inline double loglik(const Series& series, double loss) { return -loss - series.count * std::log(series.scale); }

}  // namespace lagwise

// The exact Gaussian likelihood, with its gradient and Gauss-Newton information, from one pass over the series.
//
// With the variance concentrated out, -loglik is n/2 log of the sum of squares of the standardised innovations, each
// times (product of the variances)^(1/2n) (Ansley 1979). Lane 0 carries the point itself and each other lane a small
// step along one coordinate, so the lanes' differences are the Jacobian of that sum of squares. The lanes
// come in blocks, and those that step only the regression share one filter.
#pragma once

#include "model/group.hpp"

namespace lagwise {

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

class Likelihood {
 public:
  const Series& series;
  const Shape& shape;
  const Coordinates coordinates;
  bool steady_steps = false;  // long ones, the same in every evaluation near one point, as second differences need

  // errors: (series.rows,), the scaled series at distance zero along the regression directions.
  Likelihood(const Series& series, const Shape& shape, bool partial_autocorrelations, const Vector& errors)
      : series(series),
        shape(shape),
        coordinates(shape, partial_autocorrelations),
        errors_(&errors),
        blocks_(size() / kLanes + 1),
        steps_(size() + 1),
        work_(coordinates.size() + shape.size()),
        chunk_(blocks_ * kChunk),
        products_(blocks_ * blocks_ * kLanes) {
    const Costs costs(series, shape);
    int shared = coordinates.size() ? (series.regressors + 1) / kLanes : blocks_;
    if (series.given || costs.one_model(shared) >= shared * costs.many_models()) shared = 0;
    if (shared) groups_.push_back(std::make_unique<Group>(series, shape, shared));
    for (int block = shared; block < blocks_; ++block) groups_.push_back(std::make_unique<Group>(series, shape, costs));
    step_cost_ =
        (shared ? costs.one_model(shared) : 0) + (blocks_ - shared) * costs.many_models() + 2 * blocks_ * blocks_;
    cost_ = series.rows * costs.many_models() * ((size() + 8) / 8);
  }

  void use(const Vector& errors) { errors_ = &errors; }
  int size() const { return series.regressors + coordinates.size(); }
  double cost() const { return cost_; }  // roughly, of a pass, and the same in every build

  // Fills `result` in at its point. `near`, an evaluation close by, tells how long the lanes' steps should be.
  void evaluate(Evaluation& result, const Evaluation* near = nullptr) {
    result.loss = std::numeric_limits<double>::infinity();
    choose_steps(result.point, near);
    if (!start_filters(result.point)) return;
    std::fill(products_.begin(), products_.end(), Lanes(0.0));
    for (int first = 0; first < series.rows; first += kChunk) {
      const int count = std::min(kChunk, series.rows - first);
      load_chunk(result.point, first, count);
      Lanes* values = chunk_.data();
      for (const auto& group : groups_) group->filter->whiten(values, count), values += group->blocks * kChunk;
      add_products(count);
      spend(count * step_cost_);
    }
    summarise(result);
  }

  // After evaluate(), the filters stand at the end of the series. Column c is lane c % kLanes of block c / kLanes;
  // column 0 is the point, and column j + 1 is step(j) along coordinate j.
  Group& first_group() { return *groups_[0]; }
  std::vector<std::vector<Lanes>> forecasts() const {  // (blocks, horizon)
    std::vector<std::vector<Lanes>> result;
    for (const auto& group : groups_)
      for (int block = 0; block < group->blocks; ++block)
        result.push_back(group->filter->forecasts(block, series.horizon));
    return result;
  }
  double step(int coordinate) const { return steps_[coordinate + 1]; }

 private:
  static constexpr int kAtOnce = kRegisters == 1 ? 8 : 4;  // columns of the cross products that fit in the registers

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
    int block = 0;
    for (const auto& group : groups_) {
      std::copy(point.begin() + series.regressors, point.end(), lanes);
      const int end = std::min(size() + 1, (block + 1) * kLanes);
      for (int column = std::max(series.regressors + 1, block * kLanes); column < end; ++column)
        lanes[column - 1 - series.regressors][column % kLanes] += steps_[column];
      coordinates.to_coefficients(lanes, coefficients);
      if (!group->arma.set(coefficients)) return false;
      group->filter->restart(precise_from_);
      block += group->blocks;
    }
    return true;
  }

  void load_chunk(const Vector& point, int first, int count) {
    const int regressors = series.regressors;
    double errors[kChunk];
    std::copy_n(errors_->data() + first, count, errors);
    series.basis.directions.subtract_from(errors, first, count, point.data());
    for (int g = 0; g < blocks_; ++g) {
      Lanes* values = &chunk_[g * kChunk];
      if (regressors == 0 || g * kLanes > regressors) {
        std::copy_n(errors, count, values);
        continue;
      }
      // Lanes that step no regressor read a neighbouring row's entries, and multiply them by zero.
      Lanes steps = 0.0;
      for (int column = g * kLanes; column < std::min(regressors + 1, (g + 1) * kLanes); ++column)
        steps[column % kLanes] = steps_[column];
      const double* row = series.basis.directions[first] + g * kLanes - 1;
      for (int t = 0; t < count; ++t, row += regressors) values[t] = errors[t] - steps * Lanes::load(row);
    }
  }

  // Cross products of the point's innovations (column 0) and the other columns' differences from them. One factor is
  // left undifferenced, which product() makes good: that costs half the digits, and the differences have no more.
  void add_products(int count) {
    for (int column = 0; column <= size();) {
      const int left = std::min(size() + 1 - column, kAtOnce);
      column += left > 6   ? add_columns<8>(column, count)
                : left > 4 ? add_columns<6>(column, count)
                           : add_columns<4>(column, count);
    }
  }

  template <int Width>
  int add_columns(int column, int count) {
    if constexpr (Width <= kAtOnce) {
      const Lanes *base = chunk_.data(), *factors = &chunk_[column / kLanes * kChunk];
      const int lane = column % kLanes;
      for (int g = column / kLanes; g < blocks_; ++g) {
        const Lanes* values = &chunk_[g * kChunk];
        Lanes others = 1.0, sums[Width];
        others[0] = g > 0;
        for (Lanes& sum : sums) sum = 0.0;
        for (int t = 0; t < count; ++t) {
          const Lanes difference = values[t] - others * base[t][0];
          for (int i = 0; i < Width; ++i) sums[i] += difference * factors[t][lane + i];
        }
        for (int i = 0; i < Width; ++i) products_[(column + i) * blocks_ + g] += sums[i];
      }
    }
    return Width;
  }

  double product(int low, int high) const {
    const int g = high / kLanes, lane = high % kLanes;
    return products_[low * blocks_ + g][lane] - (low > 0 ? products_[g][lane] : 0);
  }

  void summarise(Evaluation& result) {
    const int k = size();
    const double n = std::max(series.count, 1), squares = std::max(product(0, 0), series.exact ? n : 1e-30 * n);
    const Determinant& determinant = groups_[0]->filter->determinant();
    Lanes* growth = chunk_.data();  // (blocks,): of the factor (product of the variances)^(1/2n), along each step
    int block = 0;
    for (const auto& group : groups_)
      for (const int end = block + group->blocks; block < end; ++block)
        growth[block] = group->filter->determinant().log_over(determinant) * (0.5 / n);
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
  int blocks_;
  double precise_from_ = 0, step_cost_, cost_;
  std::vector<std::unique_ptr<Group>> groups_;
  Vector steps_;                 // (size + 1,), by column
  std::vector<Lanes> work_;      // coordinates, then coefficients
  std::vector<Lanes> chunk_;     // (blocks, kChunk)
  std::vector<Lanes> products_;  // (columns, blocks); filled where the block is not before the column's own
};

// The loss is that of the scaled series. This is the log-likelihood of the series as it was given.
inline double loglik(const Series& series, double loss) { return -loss - series.count * std::log(series.scale); }

}  // namespace lagwise

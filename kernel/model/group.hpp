// The models in one Arma's lanes, with whichever exact filter is cheapest for them on a series.
#pragma once

#include <memory>

#include "model/cascade.hpp"
#include "model/dummies.hpp"
#include "model/kalman.hpp"
#include "model/series.hpp"

namespace lagwise {

// About how many operations on Lanes a step takes with each filter.
class Costs {
 public:
  Costs(const Series& series, const Shape& shape) : series_(series) {
    const int ar = shape.order[kAr] + shape.order[kSeasonalAr] * shape.period;
    const int ma = shape.order[kMa] + shape.order[kSeasonalMa] * shape.period;
    memory_ = std::max({ar, ma, 1});
    if (!series.has_gaps) return;
    const int degree = series.differencing.degree();
    const double terms =
        (shape.order[kAr] + 1) * (shape.order[kSeasonalAr] + 1) * (series.differencing.lags.size() + 1);
    whole_memory_ = std::max(ar + degree, ma + 1);
    covariance_ = whole_memory_ * (0.4 * whole_memory_ + 0.3 * std::min(terms, whole_memory_));
    double open = 0, open_squared = 0;  // the mean number of dummies, if the filter forgets none, and of its square
    const std::vector<int>& missing = series.gaps.missing;
    for (size_t j = 0; j < missing.size(); ++j) {
      const double share = 1 - double(missing[j]) / series.rows;
      open += share, open_squared += (2 * j + 1) * share;
    }
    dummies_ = series.totals ? 1e300 : unbroken(1) + 8 + open * (0.6 * memory_ + 6) + 0.8 * open_squared;
  }

  bool dummies_are_cheaper() const { return dummies_ < kalman(); }

  // For one block, with another model in each lane.
  double many_models() const { return series_.has_gaps ? std::min(dummies_, kalman()) : unbroken(1); }
  // For one model, on so many blocks.
  double one_model(int blocks) const {
    return series_.has_gaps ? 16 + covariance_ / 4 + blocks * (4 + 0.5 * whole_memory_) : unbroken(blocks);
  }

  // The same, if the series had no gaps.
  double unbroken(int blocks) const { return 8 + memory_ + (blocks - 1) * (8 + 0.6 * memory_); }

 private:
  double kalman() const { return 16 + covariance_ + whole_memory_; }

  const Series& series_;
  double memory_, whole_memory_ = 0, covariance_ = 0, dummies_ = 0;
};

struct Group {
  Arma arma;
  std::unique_ptr<Filter> filter;
  int blocks;

  Group(const Group&) = delete;  // the filter refers to the Arma

  // Another model in each lane, for one block.
  Group(const Series& series, const Shape& shape, const Costs& costs) : arma(shape), blocks(1) {
    if (series.given)
      filter = std::make_unique<Cascade>(arma, shape, series.given);
    else if (!series.has_gaps)
      filter = std::make_unique<Chandrasekhar>(arma);
    else if (costs.dummies_are_cheaper())
      filter = std::make_unique<Dummies>(arma, series.differencing, series.gaps);
    else
      filter = std::make_unique<Kalman<Lanes>>(arma, series.differencing, series.gaps, series.totals);
  }

  // The same model in every lane, for so many blocks.
  Group(const Series& series, const Shape& shape, int blocks) : arma(shape), blocks(blocks) {
    if (series.has_gaps)
      filter = std::make_unique<Kalman<double>>(arma, series.differencing, series.gaps, series.totals, blocks);
    else
      filter = std::make_unique<Chandrasekhar>(arma, blocks);
  }
};

}  // namespace lagwise

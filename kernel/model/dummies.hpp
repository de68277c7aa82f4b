// The exact innovations of a series with a few gaps, in O(m r + m^2) time a step for m gaps.
//
// Each gap is filled with any number, and gets a dummy regressor whose coefficient is that number's error (Gomez,
// Maravall and Pena 1999). The unbroken series and the dummies go through the fast filter together. With e and v what
// comes out, recursive least squares keeps the coefficients b and their covariance S:
//
//   innovation = e + v'b      variance f = 1 + v'S v      b -= k innovation      S -= k v'S + S v k' - k k' f
//
// The gain k is S v / f at an ordinary value. A missing or diffuse one is spent on a coefficient that was unknown:
// there k is a direction known in advance, scaled so that v'k = 1.
#pragma once

#include "model/chandrasekhar.hpp"
#include "model/gaps.hpp"

namespace lagwise {

class Dummies final : public Filter {
 public:
  Dummies(const Arma& arma, const Sparse<double>& differencing, const Gaps& gaps)
      : arma_(arma), differencing_(differencing), gaps_(gaps), degree_(differencing.degree()), unbroken_(arma) {}

  void restart(double precise_from) override {
    unbroken_.set_blocks(1);
    unbroken_.restart(precise_from);
    time_ = opened_ = closed_ = known_ = 0;
    filled_.clear();
    coefficients_.clear();
    covariance_.clear();
  }

  void whiten(Lanes* values, int count) override {
    for (; count > 0 && time_ < degree_; --count, ++time_, ++values) {
      filled_.push_back(*values);
      *values = 0.0;
    }
    // A dummy costs nothing before its gap, so a stretch ends at each.
    while (count > 0) {
      const std::vector<int>& missing = gaps_.missing;
      while (opened_ < int(missing.size()) && missing[opened_] < time_ + kLookahead) ++opened_;
      const int length = std::min(count, opened_ < int(missing.size()) ? (missing[opened_] - time_) / 2 * 2 : count);
      load(values, length);
      unbroken_.whiten(columns_.data(), length);
      for (int t = 0; t < length; ++t, ++time_) values[t] = absorb(&columns_[t]);
      close_forgotten();
      values += length, count -= length;
    }
  }

  const Determinant& determinant() const override { return unbroken_.determinant(); }

  std::vector<Lanes> forecasts(int, int horizon) const override {
    std::vector<Lanes> values(filled_.end() - degree_, filled_.end());
    for (const Lanes& change : unbroken_.forecasts(0, horizon)) values.push_back(change);
    for (int j = 0; j < known_; ++j) {
      if (const int age = time_ - gaps_.missing[closed_ + j]; age <= degree_) values[degree_ - age] += coefficients_[j];
      const std::vector<Lanes> changes = unbroken_.forecasts(j + 1, horizon);
      for (int t = 0; t < horizon; ++t) values[degree_ + t] += coefficients_[j] * changes[t];
    }
    for (int t = degree_; t < degree_ + horizon; ++t) values[t] += differencing_.extend(values.data() + t);
    values.erase(values.begin(), values.begin() + degree_);
    return values;
  }

 private:
  static constexpr int kLookahead = 16;  // the shortest stretch

  // The differenced series and dummies of the next rows.
  void load(const Lanes* values, int count) {
    unbroken_.set_blocks(1 + opened_ - closed_);
    columns_.resize(size_t(1 + opened_ - closed_) * kChunk);
    if (int(filled_.size()) > 2 * degree_) filled_.erase(filled_.begin(), filled_.end() - degree_);
    for (int t = 0; t < count; ++t) {
      const Lanes expected = differencing_.extend(filled_.data() + filled_.size());
      filled_.push_back(gaps_.kinds[time_ + t] == Gaps::kMissing ? expected : values[t]);
      columns_[t] = filled_.back() - expected;
    }
    for (int j = closed_; j < opened_; ++j) {
      Lanes* dummy = &columns_[size_t(1 + j - closed_) * kChunk];
      std::fill_n(dummy, count, Lanes(0.0));
      const int row = gaps_.missing[j] - time_;
      if (row >= 0 && row < count) dummy[row] = 1.0;
      for (int lag : differencing_.lags)
        if (row + lag >= 0 && row + lag < count) dummy[row + lag] = -differencing_.at[lag];
    }
  }

  // One step of recursive least squares. `row` has e, then each v, kChunk apart.
  Lanes absorb(const Lanes* row) {
    while (closed_ + known_ < opened_ && gaps_.missing[closed_ + known_] <= time_) add_coefficient();
    if (known_ == 0) return row[0];
    const auto v = [row](int j) -> const Lanes& { return row[size_t(j + 1) * kChunk]; };
    Lanes innovation = row[0], variance = 1.0, *spread = spread_.data();  // spread is S v
    for (int i = 0; i < known_; ++i) {
      Lanes sum = covariance_[i][i] * v(i);
      for (int j = 0; j < i; ++j) sum += covariance_[i][j] * v(j), spread[j] += covariance_[i][j] * v(i);
      spread[i] = sum;
    }
    for (int j = 0; j < known_; ++j) innovation += v(j) * coefficients_[j], variance += v(j) * spread[j];
    if (gaps_.kinds[time_] != Gaps::kOrdinary) {
      const Vector direction = unknown_direction();
      Lanes reach = 0.0;
      for (int j = 0; j < known_; ++j) reach += direction[j] * v(j);
      spend_row(direction, 1.0 / reach, innovation, variance);
      unbroken_.weigh(reach * reach);
      return 0.0;
    }
    const Lanes precision = 1.0 / variance;
    for (int i = 0; i < known_; ++i) {
      const Lanes gain = spread[i] * precision;
      coefficients_[i] -= gain * innovation;
      for (int j = 0; j <= i; ++j) covariance_[i][j] -= gain * spread[j];
    }
    unbroken_.weigh(variance);
    return innovation * root(precision);
  }

  void add_coefficient() {
    ++known_;
    coefficients_.push_back(0.0);
    covariance_.emplace_back(known_, 0.0);
    spread_.resize(known_);
  }

  // (known,): the combination of the coefficients that this missing or diffuse value is the first to show.
  Vector unknown_direction() const {
    Vector direction(known_);
    if (gaps_.kinds[time_] == Gaps::kMissing) {
      direction.back() = 1;
      return direction;
    }
    const Vector path = gaps_.path(time_, time_);
    for (int j = 0; j < known_; ++j) direction[j] = path[gaps_.missing[closed_ + j]];
    return direction;
  }

  void spend_row(const Vector& direction, const Lanes& scale, const Lanes& innovation, const Lanes& variance) {
    for (int i = 0; i < known_; ++i) {
      const Lanes gain = direction[i] * scale;
      coefficients_[i] -= gain * innovation;
      spread_[i] -= 0.5 * gain * variance;
      for (int j = 0; j <= i; ++j) covariance_[i][j] -= gain * spread_[j] + spread_[i] * (direction[j] * scale);
    }
  }

  // Drops the oldest dummies once the filter has forgotten them.
  void close_forgotten() {
    while (known_ > 0 && time_ > gaps_.last_diffuse && time_ > gaps_.missing[closed_] + degree_ + arma_.memory() &&
           unbroken_.drop_if_empty(1)) {
      ++closed_, --known_;
      coefficients_.erase(coefficients_.begin());
      covariance_.erase(covariance_.begin());
      for (std::vector<Lanes>& row : covariance_) row.erase(row.begin());
    }
  }

  const Arma& arma_;
  const Sparse<double>& differencing_;
  const Gaps& gaps_;
  int degree_, time_ = 0;
  int closed_ = 0, opened_ = 0;                 // the gaps between these have a block in the filter
  int known_ = 0;                               // so many of them have been reached, and have a coefficient
  Chandrasekhar unbroken_;                      // block 0 is the series
  std::vector<Lanes> filled_;                   // the latest values, at least `degree` of them
  std::vector<Lanes> columns_;                  // (blocks, kChunk)
  std::vector<Lanes> coefficients_, spread_;    // (known,)
  std::vector<std::vector<Lanes>> covariance_;  // (known, known): the lower triangle
};

}  // namespace lagwise

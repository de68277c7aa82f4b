// The first steps of the Chandrasekhar recursions, in about 32 digits.
//
// Near the unit circle, those steps cancel autocovariances that are many times the innovation variance, and the
// recursions never forget the rounding error. After as many steps as the AR degree, nothing large is left.
#pragma once

#include "model/arma.hpp"
#include "process/double_double.hpp"

namespace lagwise {

class PreciseStart {
 public:
  static constexpr double kNeeded = 1e6;  // the condition from which double precision is never enough

  bool active() const { return steps_left_ > 0; }

  void restart(const Arma& arma, double needed) {
    steps_left_ = arma.condition > needed ? arma.ar.degree() : 0;
    if (!active()) return;
    ar_ = {{arma.ar.at.begin(), arma.ar.at.end()}, arma.ar.lags};
    const Sparse<Real> ma{{arma.ma.at.begin(), arma.ma.at.end()}, arma.ma.lags};
    std::vector<Real> work(arma.work_size());
    gain_.resize(arma.memory() + 1);
    arma.find_autocovariances(ar_, ma, work.data(), gain_.data());
    variance_ = gain_[0];
    std::rotate(gain_.begin(), gain_.begin() + 1, gain_.end());
    change_ = gain_;
  }

  void advance() {
    --steps_left_;
    const size_t memory = gain_.size() - 1;
    const Real c = change_[0] / variance_;
    variance_ -= c * change_[0];
    change_[memory] = ar_.extend(change_.data() + memory);
    for (size_t i = 0; i < memory; ++i) {
      change_[i] = change_[i + 1] - c * gain_[i];
      gain_[i] -= c * change_[i + 1];
    }
    spend(30.0 * memory);
  }

  void round_into(Lanes* gain, Lanes* change, Lanes& variance) const {
    variance = variance_.high;
    for (size_t i = 0; i + 1 < gain_.size(); ++i) gain[i] = gain_[i].high, change[i] = change_[i].high;
  }

 private:
  using Real = process::Doubled<Lanes>;

  Sparse<Real> ar_;
  std::vector<Real> gain_, change_;  // (memory + 1,), with room for one shift
  Real variance_;
  int steps_left_ = 0;
};

}  // namespace lagwise

// The first steps of the Chandrasekhar recursions, in about 32 digits.
//
// Near the unit circle, those steps cancel autocovariances that are many times the innovation variance, and the
// recursions never forget the rounding error. After as many steps as the AR degree, nothing large is left.
#pragma once

#include "model/arma.hpp"
#include "process/sequences.hpp"

namespace lagwise {

class PreciseStart {
 public:
  static constexpr double kNeeded = 1e6;  // the condition from which double precision is never enough

  bool active() const { return steps_left_ > 0; }

  void restart(const Arma& arma, double needed) {
    lanes_.clear();
    steps_left_ = arma.condition > needed ? arma.ar.degree() : 0;
    for (int lane = 0; lane < kLanes && active(); ++lane) {
      process::Coefficients terms{{}, {}, {}, {}, 1};
      for (int lag = 1; lag <= arma.ar.degree(); ++lag) terms.ar.push_back(arma.ar.at[lag][lane]);
      for (int lag = 1; lag <= arma.ma.degree(); ++lag) terms.ma.push_back(arma.ma.at[lag][lane]);
      const process::Polynomials<Real> model(terms);
      std::vector<Real> gain = process::autocovariances(model, process::Lattice<Real>(model.ar), arma.memory());
      const Real variance = gain[0];
      std::rotate(gain.begin(), gain.begin() + 1, gain.end());
      lanes_.push_back({model.ar, gain, gain, variance});
    }
  }

  void advance() {
    --steps_left_;
    for (auto& [ar, gain, change, variance] : lanes_) {
      const size_t memory = gain.size() - 1;
      const Real c = change[0] / variance;
      variance = variance - c * change[0];
      change[memory] = -ar.past(change, memory);
      for (size_t i = 0; i < memory; ++i) {
        change[i] = change[i + 1] - c * gain[i];
        gain[i] = gain[i] - c * change[i + 1];
      }
    }
  }

  void round_into(Lanes* gain, Lanes* change, Lanes& variance) const {
    for (int lane = 0; lane < kLanes; ++lane) {
      const State& state = lanes_[lane];
      variance[lane] = double(state.variance);
      for (size_t i = 0; i + 1 < state.gain.size(); ++i)
        gain[i][lane] = double(state.gain[i]), change[i][lane] = double(state.change[i]);
    }
  }

 private:
  using Real = process::DoubleDouble;
  struct State {
    process::LagPolynomial<Real> ar;
    std::vector<Real> gain, change;  // (memory + 1,), with room for one shift
    Real variance;
  };

  std::vector<State> lanes_;
  int steps_left_ = 0;
};

}  // namespace lagwise

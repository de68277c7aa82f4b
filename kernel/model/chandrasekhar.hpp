// The exact innovations of an unbroken stationary series, in O(r) time a step and O(r) memory.
//
// The Chandrasekhar recursions (Morf, Sidhu and Kailath 1974; Melard 1984). With T the shift whose last row is the AR
// recursion, start from variance = gamma(0), gain = change = gamma(1..r), state = 0, and repeat
//
//   e = y[t] - state[0]                  state        = T state + gain e / variance
//   c = change[0] / variance             gain, change = gain - c T change, T change - c gain
//   variance *= 1 - c^2
//
// Once `change` has died away, only the state is updated.
#pragma once

#include "model/precise_start.hpp"

namespace lagwise {

class Chandrasekhar {
 public:
  Determinant determinant;

  explicit Chandrasekhar(const Arma& arma) : arma_(arma), memory_(arma.memory()), work_(3 * (memory_ + 2)) {}

  // `precise_from` is the condition from which the first steps get more digits.
  void restart(double precise_from) {
    variance_ = arma_.autocovariances[0];
    for (int i = 0; i < memory_; ++i) {
      state()[i] = 0.0;
      gain()[i] = change()[i] = arma_.autocovariances[i + 1];
    }
    precise_.restart(arma_, precise_from);
    if (precise_.active()) precise_.round_into(gain(), change(), variance_);
    steady_ = false;
    determinant = {};
  }

  // Replaces each value by its innovation divided by the innovation's standard deviation.
  void whiten(Lanes* values, int count) {
    for (; count > 0 && precise_.active(); --count) {
      one_step(*values++);
      determinant.rescale();
      precise_.advance();
      precise_.round_into(gain(), change(), variance_);
    }
    switch (memory_) {
      case 1:
        return whiten_short<1>(values, count);
      case 2:
        return whiten_short<2>(values, count);
      case 3:
        return whiten_short<3>(values, count);
      case 4:
        return whiten_short<4>(values, count);
      case 5:
        return whiten_short<5>(values, count);
      default:
        return whiten_long(values, count);
    }
  }

  const Lanes& variance() const { return variance_; }  // of the next innovation
  const Lanes& prediction() const { return work_[0]; }
  const Lanes* predictions() const { return work_.data(); }          // (memory,), of the next values
  const Lanes* gains() const { return work_.data() + memory_ + 2; }  // (memory,), not yet divided by the variance
  bool steady() const { return steady_; }

 private:
  static constexpr int kStride = 16;         // steps between two looks at the determinant's size and at convergence
  static constexpr double kSettled = 1e-14;  // the sum of c^2 that is still to come is of this order

  Lanes* state() { return work_.data(); }
  Lanes* gain() { return state() + memory_ + 2; }
  Lanes* change() { return gain() + memory_ + 2; }

  void check_convergence() {
    determinant.rescale();
    if (change()[0][0] * change()[0][0] > kSettled * variance_[0] * variance_[0]) return;
    Lanes sum = 0.0;
    for (int i = 0; i < memory_; ++i) sum += change()[i] * change()[i];
    steady_ = all_above(kSettled * variance_ * variance_ - sum, 0);
  }

  // A short memory is known at compile time, so that the vectors stay in registers.
  template <int R>
  void whiten_short(Lanes* values, int count) {
    Lanes ar[R], a[R + 1], k[R], l[R + 1];
    for (int i = 0; i < R; ++i) {
      ar[i] = i < arma_.ar.degree() ? arma_.ar.at[i + 1] : Lanes(0.0);
      a[i] = state()[i], k[i] = gain()[i], l[i] = change()[i];
    }
    const auto extend = [&ar](const Lanes* vector) {
      Lanes sum = ar[R - 1] * vector[0];
      for (int i = 1; i < R; ++i) sum += ar[R - 1 - i] * vector[i];
      return sum;
    };
    int t = 0;
    while (t < count && !steady_) {
      Lanes variance = variance_, product = 1.0;
      for (const int end = std::min(count, t + kStride); t < end; ++t) {
        const Lanes precision = 1.0 / variance, innovation = values[t] - a[0];
        const Lanes weight = innovation * precision, c = l[0] * precision;
        values[t] = innovation * root(precision);
        product *= variance;
        variance -= l[0] * l[0] * precision;
        a[R] = extend(a), l[R] = extend(l);
        for (int i = 0; i < R; ++i) {
          a[i] = a[i + 1] + k[i] * weight;
          l[i] = l[i + 1] - c * k[i];
          k[i] -= c * l[i + 1];
        }
      }
      variance_ = variance;
      determinant.times(product);
      for (int i = 0; i < R; ++i) gain()[i] = k[i], change()[i] = l[i];
      check_convergence();
    }
    for (int i = 0; i < R; ++i) state()[i] = a[i];
    if (t < count) steady_short<R>(ar, values + t, count - t);
  }

  // Multiplying state and gain by the AR polynomial gives the observer form, in which a step waits for one operation:
  //   s[i] = s[i + 1] + g[i] y - (g[i] - ar[i]) s[0]
  template <int R>
  void steady_short(const Lanes* ar, Lanes* values, int count) {
    determinant.times_power(variance_, count);
    const Lanes precision = 1.0 / variance_, scale = root(precision);
    Lanes s[R + 1], forward[R], backward[R];
    for (int i = 0; i < R; ++i) {
      s[i] = state()[i], forward[i] = gain()[i];
      for (int j = 0; j < i; ++j) s[i] -= ar[j] * state()[i - 1 - j], forward[i] -= ar[j] * gain()[i - 1 - j];
      forward[i] *= precision;
      backward[i] = forward[i] - ar[i];
    }
    for (int t = 0; t < count; ++t) {
      const Lanes value = values[t], prediction = s[0];
      values[t] = (value - prediction) * scale;
      for (int i = 0; i < R; ++i)
        s[i] = (i + 1 < R ? s[i + 1] + forward[i] * value : forward[i] * value) - backward[i] * prediction;
    }
    for (int i = 0; i < R; ++i) {
      for (int j = 0; j < i; ++j) s[i] += ar[j] * s[i - 1 - j];
      state()[i] = s[i];
    }
  }

  void whiten_long(Lanes* values, int count) {
    int t = 0;
    while (t < count && !steady_) {
      const int end = std::min(count, t + kStride);
      for (; t + 1 < end; t += 2) two_steps(values + t);
      if (t < end) one_step(values[t++]);
      check_convergence();
    }
    if (t < count) steady_steps(values + t, count - t);
  }

  struct Step {
    Lanes weight, c;
  };
  Step absorb(Lanes& value, const Lanes& prediction, const Lanes& first_change) {
    const Lanes precision = 1.0 / variance_, innovation = value - prediction;
    value = innovation * root(precision);
    determinant.times(variance_);
    variance_ -= first_change * first_change * precision;
    return {innovation * precision, first_change * precision};
  }

  void one_step(Lanes& value) {
    const int r = memory_;
    Lanes *a = state(), *k = gain(), *l = change();
    a[r] = arma_.ar.extend(a + r), l[r] = arma_.ar.extend(l + r);
    const Step step = absorb(value, a[0], l[0]);
    for (int i = 0; i < r; ++i) {
      a[i] = a[i + 1] + k[i] * step.weight;
      l[i] = l[i + 1] - step.c * k[i];
      k[i] -= step.c * l[i + 1];
    }
  }

  // A long memory is bound by loads and stores, so two steps share one sweep.
  void two_steps(Lanes* values) {
    const int r = memory_;
    Lanes *a = state(), *k = gain(), *l = change();
    for (int i = r; i < r + 2; ++i) a[i] = arma_.ar.extend(a + i), l[i] = arma_.ar.extend(l + i);
    k[r] = arma_.ar.extend(k + r);
    const Step first = absorb(values[0], a[0], l[0]);
    const Step second = absorb(values[1], a[1] + k[0] * first.weight, l[1] - first.c * k[0]);
    Lanes middle_gain = k[0] - first.c * l[1];
    for (int i = 0; i < r; ++i) {
      const Lanes old_gain = k[i + 1], old_change = l[i + 2];
      const Lanes middle_change = old_change - first.c * old_gain;
      a[i] = a[i + 2] + old_gain * first.weight + middle_gain * second.weight;
      l[i] = middle_change - second.c * middle_gain;
      k[i] = middle_gain - second.c * middle_change;
      middle_gain = old_gain - first.c * old_change;
    }
  }

  void steady_steps(Lanes* values, int count) {
    const int r = memory_;
    Lanes* a = state();
    const Lanes *k = gain(), precision = 1.0 / variance_, scale = root(precision);
    determinant.times_power(variance_, count);
    for (int t = 0; t < count; ++t) {
      const Lanes innovation = values[t] - a[0], weight = innovation * precision;
      values[t] = innovation * scale;
      a[r] = arma_.ar.extend(a + r);
      for (int i = 0; i < r; ++i) a[i] = a[i + 1] + k[i] * weight;
    }
  }

  const Arma& arma_;
  int memory_;
  std::vector<Lanes> work_;  // state, gain and change, each (memory,) with room for two shifts
  Lanes variance_;
  PreciseStart precise_;
  bool steady_ = false;
};

}  // namespace lagwise

// The exact innovations of an unbroken stationary series, in O(r) time a step and O(r) memory.
//
// The Chandrasekhar recursions (Morf, Sidhu and Kailath 1974; Melard 1984). With T the shift whose last row is the AR
// recursion, start from variance = gamma(0), gain = change = gamma(1..r), state = 0, and repeat
//
//   e = y[t] - state[0]                  state        = T state + gain e / variance
//   c = change[0] / variance             gain, change = gain - c T change, T change - c gain
//   variance *= 1 - c^2
//
// Once `change` has died away, only the state is updated. Blocks after the first have only a state of their own.
#pragma once

#include "model/filter.hpp"
#include "model/precise_start.hpp"

namespace lagwise {

class Chandrasekhar final : public Filter {
 public:
  explicit Chandrasekhar(const Arma& arma, int blocks = 1) : arma_(arma), memory_(arma.memory()), work_(3 * stride()) {
    set_blocks(blocks);
  }

  void restart(double precise_from) override {
    std::fill(others_.begin(), others_.end(), Lanes(0.0));
    variance_ = arma_.autocovariances[0];
    for (int i = 0; i < memory_; ++i) {
      state()[i] = 0.0;
      gain()[i] = change()[i] = arma_.autocovariances[i + 1];
    }
    precise_.restart(arma_, precise_from);
    if (precise_.active()) precise_.round_into(gain(), change(), variance_);
    steady_ = false;
    determinant_ = {};
  }

  void whiten(Lanes* values, int count) override {
    for (; count > 0 && precise_.active(); --count) {
      one_step(values++);
      determinant_.rescale();
      precise_.advance();
      precise_.round_into(gain(), change(), variance_);
    }
    switch (blocks_ == 1 ? memory_ : 0) {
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

  const Determinant& determinant() const override { return determinant_; }

  std::vector<Lanes> forecasts(int block, int horizon) const override {
    return extended(block ? &others_[(block - 1) * stride()] : work_.data(), memory_, arma_.ar, horizon);
  }

  // A block can join at any step, if its values so far were zeros.
  void set_blocks(int blocks) { others_.resize(((blocks_ = blocks) - 1) * stride(), 0.0); }

  // Removes a block other than the first, if its state has died away.
  bool drop_if_empty(int block) {
    const auto state = others_.begin() + (block - 1) * stride();
    Lanes sum = 0.0;
    for (int i = 0; i < memory_; ++i) sum += state[i] * state[i];
    if (!all_above(kSettled * kSettled - sum, 0)) return false;
    others_.erase(state, state + stride());
    --blocks_;
    return true;
  }

  // One more factor for the determinant_.
  void weigh(const Lanes& factor) {
    determinant_.times(factor);
    determinant_.rescale();
  }

  const Lanes& variance() const { return variance_; }  // of the next innovation
  const Lanes& prediction() const { return work_[0]; }
  const Lanes* gains() const { return work_.data() + stride(); }  // (memory,), not yet divided by the variance
  bool steady() const { return steady_; }

 private:
  static constexpr int kStride = 16;         // steps between two looks at the determinant's size and at convergence
  static constexpr double kSettled = 1e-14;  // the sum of c^2 that is still to come is of this order

  size_t stride() const { return memory_ + 2; }
  Lanes* state() { return work_.data(); }
  Lanes* gain() { return state() + stride(); }
  Lanes* change() { return gain() + stride(); }
  Lanes* state(int block) { return block ? &others_[(block - 1) * stride()] : state(); }

  void check_convergence() {
    determinant_.rescale();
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
      determinant_.times(product);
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
    determinant_.times_power(variance_, count);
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
      if (t < end) one_step(values + t++);
      check_convergence();
    }
    if (t < count) steady_steps(values + t, count - t);
  }

  struct Step {
    Lanes precision, scale, weight, c;
  };
  LAGWISE_INLINE Step absorb(Lanes& value, const Lanes& prediction, const Lanes& first_change) {
    const Lanes precision = 1.0 / variance_, scale = root(precision), innovation = value - prediction;
    value = innovation * scale;
    determinant_.times(variance_);
    variance_ -= first_change * first_change * precision;
    return {precision, scale, innovation * precision, first_change * precision};
  }

  void one_step(Lanes* values) {
    const int r = memory_;
    Lanes *a = state(), *k = gain(), *l = change();
    a[r] = arma_.ar.extend(a + r), l[r] = arma_.ar.extend(l + r);
    const Step step = absorb(values[0], a[0], l[0]);
    for (int block = 1; block < blocks_; ++block) advance(state(block), values[block * kChunk], step);
    for (int i = 0; i < r; ++i) {
      a[i] = a[i + 1] + k[i] * step.weight;
      l[i] = l[i + 1] - step.c * k[i];
      k[i] -= step.c * l[i + 1];
    }
  }

  // Moves a state on by one step, at the present gains.
  LAGWISE_INLINE void advance(Lanes* a, Lanes& value, const Step& step) {
    const int r = memory_;
    const Lanes *k = gain(), innovation = value - a[0], weight = innovation * step.precision;
    value = innovation * step.scale;
    a[r] = arma_.ar.extend(a + r);
    for (int i = 0; i < r; ++i) a[i] = a[i + 1] + k[i] * weight;
  }

  // The same by two steps, before the gains have taken either.
  void advance_twice(Lanes* a, Lanes* values, const Step& first, const Step& second) {
    const int r = memory_;
    const Lanes *k = gain(), *l = change();
    for (int i = r; i < r + 2; ++i) a[i] = arma_.ar.extend(a + i);
    const Lanes early = values[0] - a[0], early_weight = early * first.precision;
    const Lanes late = values[1] - a[1] - k[0] * early_weight, late_weight = late * second.precision;
    const Lanes change_weight = first.c * late_weight;
    values[0] = early * first.scale, values[1] = late * second.scale;
    for (int i = 0; i < r; ++i)
      a[i] = a[i + 2] + k[i + 1] * early_weight + k[i] * late_weight - l[i + 1] * change_weight;
  }

  // A long memory is bound by loads and stores, so two steps share one sweep.
  void two_steps(Lanes* values) {
    const int r = memory_;
    Lanes *a = state(), *k = gain(), *l = change();
    for (int i = r; i < r + 2; ++i) {
      Lanes next_state = 0.0, next_change = 0.0;
      for (int lag : arma_.ar.lags) {
        const Lanes& weight = arma_.ar.at[lag];
        next_state += weight * a[i - lag], next_change += weight * l[i - lag];
      }
      a[i] = next_state, l[i] = next_change;
    }
    k[r] = arma_.ar.extend(k + r);
    const Step first = absorb(values[0], a[0], l[0]);
    const Step second = absorb(values[1], a[1] + k[0] * first.weight, l[1] - first.c * k[0]);
    for (int block = 1; block < blocks_; ++block) advance_twice(state(block), values + block * kChunk, first, second);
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
    const Lanes precision = 1.0 / variance_;
    const Step step{precision, root(precision), 0.0, 0.0};
    determinant_.times_power(variance_, count);
    for (int t = 0; t < count; ++t)
      for (int block = 0; block < blocks_; ++block) advance(state(block), values[block * kChunk + t], step);
  }

  const Arma& arma_;
  int memory_, blocks_;
  std::vector<Lanes> work_;    // state, gain and change, each (memory,) with room for two shifts
  std::vector<Lanes> others_;  // the states of the blocks after the first, likewise
  Determinant determinant_;
  Lanes variance_;
  PreciseStart precise_;
  bool steady_ = false;
};

}  // namespace lagwise

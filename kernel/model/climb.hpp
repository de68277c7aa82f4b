// The local search: Levenberg-Marquardt in a box, with a secant correction to the curvature.
#pragma once

#include <numeric>

#include "model/cholesky.hpp"
#include "model/likelihood.hpp"

namespace lagwise {

class Climber {
 public:
  enum Status { kConverged, kGaveUp, kAbandoned };

  explicit Climber(Likelihood& likelihood)
      : likelihood_(likelihood),
        size_(likelihood.size()),
        regressors_(likelihood.series.regressors),
        n_(likelihood.series.count),
        work_(size_ * (2 * size_ + 5)),
        free_(size_) {}

  // Climbs from here.point until a step promises less than `tolerance` in log-likelihood, or until
  // `abandon(here, step, promise)` says that this climb is not worth finishing. The first `damping`, a share of
  // the information in white noise, should be large for a start that is a blind guess and small for a good one.
  template <class Abandon>
  Status climb(Evaluation& here, double tolerance, double damping, int most_passes, Abandon abandon) {
    if (!here.valid()) enter(here);
    if (!here.valid()) return kGaveUp;
    std::copy(here.information.begin(), here.information.end(), curvature());
    double growth = 2;
    bool doubted = false;  // whether the damping has been earned by a failed step since it was last dropped
    for (int pass = 0; pass < most_passes; ++pass) {
      double promise = propose(here, damping);
      if (promise < tolerance && !doubted) promise = propose(here, damping = kLeastDamping);
      if (promise < tolerance) return kConverged;
      if (abandon(here, step(), promise)) return kAbandoned;
      trial_.point = here.point;
      for (int j = 0; j < size_; ++j) trial_.point[j] += step()[j];
      likelihood_.evaluate(trial_, &here);
      const double gain = trial_.condition < kWorstCondition ? here.loss - trial_.loss : -1;
      if (gain > 0) {
        std::swap(here, trial_);
        update_curvature(here, trial_);
        const double shortfall = 2 * gain / promise - 1;  // Nielsen's (1999) rule
        damping = std::max(kLeastDamping, damping * std::max(0.25, 1 - shortfall * shortfall * shortfall));
        growth = 2;
        if (gain > 10 * tolerance) doubted = false;
      } else {
        damping = std::max(damping * growth, damping_to_halve(promise) * growth / 2);
        growth *= 2;
        doubted = true;
      }
    }
    return kGaveUp;
  }

  // Goes on from the end of a climb.
  void resume(Evaluation& here, double tolerance, int most_passes) {
    climb(here, tolerance, kLeastDamping, most_passes, [](auto&&...) { return false; });
  }

 private:
  static constexpr double kLeastDamping = 1e-9;
  static constexpr double kWorstCondition = 1e12;  // past this, rounding error could pass for a gain

  double* curvature() { return work_.data(); }              // (size, size)
  double* system() { return curvature() + size_ * size_; }  // (free, free)
  double* step() { return system() + size_ * size_; }       // (size,), as are the rest
  double* lowest() { return step() + size_; }
  double* highest() { return lowest() + size_; }
  double* solution() { return highest() + size_; }
  double* change() { return solution() + size_; }

  // The MA likelihood is level across the unit circle, so stopping 0.003 / n short of it costs about 1e-6.
  double limit(const Coordinates::Axis& axis) const { return is_ma(axis.part) ? 1 - 0.003 / n_ : 1 - 1e-8; }

  // Evaluates a start, drawing it towards white noise until it is valid.
  void enter(Evaluation& start) {
    for (int attempt = 0; attempt < 20 && !start.valid(); ++attempt) {
      for (int j = regressors_; j < size_; ++j) {
        const auto& axis = likelihood_.coordinates.axes[j - regressors_];
        if (attempt > 0) start.point[j] *= attempt < 19 ? 0.9 : 0;
        if (axis.boxed) start.point[j] = std::clamp(start.point[j], -limit(axis), limit(axis));
      }
      likelihood_.evaluate(start);
      if (start.condition >= kWorstCondition && attempt < 19) start.loss = std::numeric_limits<double>::infinity();
    }
  }

  // A step may close most of the distance to the box's side, but not all: the MA sides hold saddle points, and the AR
  // sides are barriers that the curvature does not see from afar.
  void bound_step(const Evaluation& here) {
    for (int j = 0; j < size_; ++j) {
      highest()[j] = std::numeric_limits<double>::infinity(), lowest()[j] = -highest()[j];
      if (j < regressors_ || !likelihood_.coordinates.axes[j - regressors_].boxed) continue;
      const auto& axis = likelihood_.coordinates.axes[j - regressors_];
      const auto reach = [&](double room) { return is_ma(axis.part) && room * n_ < 1 ? room : 0.75 * room; };
      highest()[j] = reach(std::max(0.0, limit(axis) - here.point[j]));
      lowest()[j] = -reach(std::max(0.0, limit(axis) + here.point[j]));
    }
  }

  // Finds the damped step within its bounds, and returns the gain that the quadratic model promises for it.
  double propose(const Evaluation& here, double& damping) {
    bound_step(here);
    for (int attempt = 0; attempt < 40; ++attempt, damping = std::max(damping * 4, 1e-5)) {
      if (!solve_in_box(here, damping)) continue;
      double promise = 0;
      for (int i = 0; i < size_; ++i) {
        double slope = here.gradient[i];
        for (int j = 0; j < size_; ++j) slope += 0.5 * curvature()[i * size_ + j] * step()[j];
        promise -= slope * step()[i];
      }
      if (promise >= 0) return promise;
    }
    return 0;
  }

  // An active-set method: go towards the free coordinates' minimum, and hold each one that meets its bound on the way.
  bool solve_in_box(const Evaluation& here, double damping) {
    int count = 0;
    for (int j = 0; j < size_; ++j) {
      step()[j] = 0;
      if ((here.gradient[j] < 0 ? highest()[j] : -lowest()[j]) > 1e-15) free_[count++] = j;
    }
    for (; count > 0; --count) {
      for (int a = 0; a < count; ++a) {
        const int i = free_[a];
        const double* row = curvature() + i * size_;
        const double penalty = (i < regressors_ ? row[i] + 1e-12 : n_) * damping;
        double slope = here.gradient[i] + penalty * step()[i];
        for (int j = 0; j < size_; ++j) slope += row[j] * step()[j];
        solution()[a] = -slope;
        for (int b = 0; b <= a; ++b) system()[a * count + b] = row[free_[b]];
        system()[a * count + a] += penalty;
      }
      if (!factorise(system(), count)) return false;
      solve(system(), count, solution());
      double share = 1;
      int blocked = -1;
      for (int a = 0; a < count; ++a) {
        const double room = (solution()[a] > 0 ? highest() : lowest())[free_[a]] - step()[free_[a]];
        if (std::abs(solution()[a]) * share > std::abs(room)) share = std::abs(room / solution()[a]), blocked = a;
      }
      for (int a = 0; a < count; ++a) step()[free_[a]] += share * solution()[a];
      if (blocked < 0) break;
      free_[blocked] = free_[count - 1];
    }
    return true;
  }

  // The damping that equals the model's own curvature along the failed step.
  double damping_to_halve(double promise) {
    double length = 1e-300;
    for (int j = 0; j < size_; ++j)
      length += step()[j] * step()[j] * (j < regressors_ ? curvature()[j * size_ + j] : n_);
    return 2 * promise / length;
  }

  // Far from a maximum, the Gauss-Newton information is the best curvature. Near one, what it leaves out slows the
  // climb to a crawl, so one BFGS update with Powell's damping makes it agree with the last step.
  void update_curvature(const Evaluation& here, const Evaluation& before) {
    std::copy(here.information.begin(), here.information.end(), curvature());
    if (before.loss - here.loss > 0.3) return;
    double *seen = change(), *expected = solution();  // the change in the gradient
    double along_seen = 0, along_expected = 0;
    for (int i = 0; i < size_; ++i) {
      seen[i] = here.gradient[i] - before.gradient[i];
      expected[i] = std::inner_product(step(), step() + size_, curvature() + i * size_, 0.0);
      along_seen += seen[i] * step()[i], along_expected += expected[i] * step()[i];
    }
    if (!(along_expected > 0)) return;
    if (along_seen < 0.2 * along_expected) {
      const double share = 0.8 * along_expected / (along_expected - along_seen);
      for (int i = 0; i < size_; ++i) seen[i] = share * seen[i] + (1 - share) * expected[i];
      along_seen = 0.2 * along_expected;
    }
    for (int i = 0; i < size_; ++i) {
      const double added = seen[i] / along_seen, removed = expected[i] / along_expected;
      for (int j = 0; j < size_; ++j) curvature()[i * size_ + j] += added * seen[j] - removed * expected[j];
    }
  }

  Likelihood& likelihood_;
  int size_, regressors_;
  double n_;
  Vector work_;
  std::vector<int> free_;
  Evaluation trial_;
};

}  // namespace lagwise

// The search for the highest maximum of the likelihood. It is deterministic.
#pragma once

#include "model/climb.hpp"
#include "model/innovations.hpp"
#include "model/starts.hpp"

namespace lagwise {

struct Maximum {
  Vector coefficients;  // (shape.size(),)
  Vector distances;     // (regressors,), along the series' regression directions
  double loss, variance;
  bool converged;
};

class Search {
 public:
  double tolerance = 1e-5;  // in log-likelihood
  int most_passes = 300;    // of one climb

  Search(const Series& series, const Shape& shape, Pulse& pulse)
      : series_(series),
        shape_(shape),
        pulse_(pulse),
        likelihood_(series, shape, true, series.residuals, pulse),
        climber_(likelihood_) {}

  // A single local search, from the regression estimates. Fixed coefficients can make those non-causal, and then the
  // first causal point among the scattered ones takes their place.
  void climb_once() {
    if (series_.exact)
      climb(Vector(likelihood_.size()), kBlind);
    else
      climb_from(regression_start(series_.whitened({series_.residuals})[0], shape_), {}, kInformed);
    for (int index = 0; found_.empty() && index < 500; ++index) scatter(1, index, shape_.size());
  }

  void climb_from(const Vector& coefficients, Vector distances, double damping) {
    distances.resize(series_.regressors);
    const Vector point = likelihood_.coordinates.from_coefficients(coefficients);
    distances.insert(distances.end(), point.begin(), point.end());
    climb(std::move(distances), damping);
  }

  // From a model of other orders, whose partial autocorrelations are cut short or padded with zeros.
  void climb_near(const Shape& other, const Vector& coefficients) {
    const Vector known = Coordinates(other, true).from_coefficients(coefficients);
    Vector point(likelihood_.size());
    for (Part part : kParts)
      std::copy_n(known.begin() + other.offset(part), std::min(other.order[part], shape_.order[part]),
                  point.begin() + series_.regressors + shape_.offset(part));
    climb(std::move(point), kInformed);
  }

  // So many climbs, each to its end.
  void climb_many(int starts) {
    climb_once();
    prune_ = false;
    if (!series_.exact) scatter(starts - 1);
  }

  // The global search. Most maxima that one climb misses are of three kinds, and each has its own starts: a smaller
  // model plus nearly cancelling roots, an MA root on the unit circle, and the rest.
  void explore(int depth = 0) {
    climb_once();
    const bool subset = !shape_.fixed.empty();
    if (series_.exact || found_.empty() || (shape_.order[kMa] + shape_.order[kSeasonalMa] == 0 && !subset)) return;
    const int shared = subset ? 0 : std::min(shape_.order[kAr], shape_.order[kMa]);
    if ((shared > 0 || subset) && KNOB("Z", 1)) climb(Vector(likelihood_.size()), kBlind);
    if (shared >= 1 && depth < KNOB("DEPTH", 2)) add_pairs(1, depth ? KNOB("NR1", 2) : KNOB("NR", 4), depth);
    if (shared >= 2 && depth < KNOB("DEPTH2", 2)) add_pairs(2, depth ? KNOB("NC1", 2) : KNOB("NC", 12), depth);
    if (depth > 0) return;
    add_seasonal_pairs();
    const int size = likelihood_.coordinates.size();
    scatter(int(std::min(KNOB("NS", 1) * size * (subset ? 3 : 1), 1 + KNOB("BUD", 1e6) / likelihood_.cost())));
    try_unit_circle();
  }

  // Takes the highest maximum the rest of the way, so that its coefficients have about five correct digits.
  void polish() {
    if (found_.empty() || series_.exact || !found_[0].converged) return;
    climber_.resume(found_[0], 1e-9, 8);
  }

  bool empty() const { return found_.empty(); }  // no start was causal

  // Highest first.
  std::vector<Maximum> maxima() const {
    std::vector<Maximum> result;
    for (const Peak& peak : found_) {
      Vector coefficients(shape_.size());
      likelihood_.coordinates.to_coefficients(peak.point.data() + series_.regressors, coefficients.data());
      result.push_back({std::move(coefficients),
                        {peak.point.begin(), peak.point.begin() + series_.regressors},
                        peak.loss,
                        peak.variance,
                        peak.converged});
    }
    return result;
  }

 private:
  static constexpr double kBlind = 0.2, kInformed = 0.03;  // the first damping of a climb, by its start

  struct Peak : Evaluation {
    bool converged;
  };

  void scatter(int count, int first = 0, double spread = 1) {
    for (int index = first; index < first + count; ++index) {
      Vector point(series_.regressors);
      for (double each : scattered_start(index, likelihood_.coordinates.size())) point.push_back(spread * each);
      climb(std::move(point), kBlind);
    }
  }

  // Moves each large MA partial autocorrelation of the best maximum to the box's side, or away from it.
  void try_unit_circle() {
    const Vector best = found_[0].point;
    for (int j = 0; j < likelihood_.coordinates.size(); ++j) {
      const auto& axis = likelihood_.coordinates.axes[j];
      Vector point = best;
      double& x = point[series_.regressors + j];
      if (!axis.boxed || !is_ma(axis.part) || std::abs(x) < KNOB("BL", 0.5)) continue;
      const int cycles = is_seasonal(axis.part) ? series_.count / shape_.period + 1 : series_.count;
      if ((1 - std::abs(x)) * cycles > KNOB("BN", 1e9)) continue;
      x = std::abs(x) < 1 - 0.1 / cycles ? std::copysign(1 - 0.5 / series_.count, x) : 0.85 * x;
      climb(std::move(point), KNOB("DB", 0.01));
    }
  }

  // Starts from the maxima of the model with `degree` fewer AR and MA terms, times a real or complex pair of roots.
  void add_pairs(int degree, int most, int depth) {
    Shape smaller = shape_;
    smaller.order[kAr] -= degree, smaller.order[kMa] -= degree;
    Search nested(series_, smaller, pulse_);
    nested.tolerance = KNOB("NT", 1e-3);
    nested.explore(depth + 1);
    int used = 0;
    for (const Maximum& base : nested.maxima()) {
      if (used++ >= (depth ? 1 : KNOB("NB", 2)) || base.loss > nested.found_[0].loss + KNOB("BD", 2)) return;
      if (base.loss > found_[0].loss + KNOB("FAR", 20)) return;
      const Vector residuals =
          standardised_innovations(series_, {smaller, base.coefficients, series_.slopes(base.distances.data())});
      for (const RootPair& pair : promising_pairs(residuals, degree == 1, used > 1 ? (most + 1) / 2 : most)) {
        if (base.loss - KNOB("GM", 2) * pair.gain - KNOB("GA", 2) > found_[0].loss) break;
        Vector start(shape_.size());
        for (Part part : kParts) {
          Vector c = smaller.polynomial(base.coefficients, part);
          const std::complex<double> root = part == kAr ? pair.ar : pair.ma;
          if (!is_seasonal(part))
            c = product(c, degree == 1 ? Vector{root.real()} : Vector{2 * root.real(), -std::norm(root)});
          if (part == kMa) scale_roots(c, 1 - KNOB("SH", 0.3) / series_.count);
          shape_.place(c, part, start);
        }
        climb_from(start, base.distances, KNOB("DP", 0.05));
      }
    }
  }

  // A season has few cycles to show a spectrum, so its nearly cancelling pairs are tried at both ends.
  void add_seasonal_pairs() {
    if (!shape_.fixed.empty() || std::min(shape_.order[kSeasonalAr], shape_.order[kSeasonalMa]) == 0) return;
    const Maximum best = maxima()[0];
    for (const auto& [ar, ma] : {std::pair{0.95, 0.8}, {0.5, 0.9}, {-0.9, -0.8}, {-0.6, -0.9}}) {
      Vector start = best.coefficients;
      shape_.place({ar}, kSeasonalAr, start);
      shape_.place({ma}, kSeasonalMa, start);
      climb_from(start, best.distances, kBlind);
    }
  }

  // Whether a point is within about a standard error of a maximum, and near it in every coordinate.
  bool near(const Evaluation& peak, const Vector& point, const double* step, double reach) const {
    const int size = likelihood_.size();
    const auto apart = [&](int j) { return point[j] + (step ? step[j] : 0) - peak.point[j]; };
    for (int j = series_.regressors; j < size; ++j)
      if (std::abs(apart(j)) > KNOB("NE", 0.1) * reach) return false;
    double distance = 0;
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j) distance += apart(i) * peak.information[i * size + j] * apart(j);
    return distance < std::max(KNOB("NQ", 1), series_.count * KNOB("NQN", 1e-3)) * reach * reach;
  }

  // A climb is dropped once it cannot win, or heads for a maximum that is known.
  void climb(Vector point, double damping) {
    Evaluation here;
    here.point = std::move(point);
    int passes = 0;
    const auto hopeless = [&](const Evaluation& at, const double* step, double promise) {
      if (found_.empty() || !prune_) return false;
      if (++passes > KNOB("AP", 2) && at.loss - KNOB("AM", 20) * promise - KNOB("AA", 3) > found_[0].loss) return true;
      return std::any_of(found_.begin(), found_.end(),
                         [&](const Peak& peak) { return at.loss > peak.loss && near(peak, at.point, step, 1); });
    };
    const Climber::Status status = climber_.climb(here, tolerance, damping, series_.exact ? 0 : most_passes, hopeless);
    if (status == Climber::kAbandoned || !here.valid()) return;
    for (auto known = found_.begin(); known != found_.end(); ++known) {
      if (!near(*known, here.point, nullptr, 0.3)) continue;
      if (known->loss <= here.loss + tolerance) return;
      found_.erase(known);
      break;
    }
    const auto lower =
        std::find_if(found_.begin(), found_.end(), [&](const Peak& peak) { return peak.loss > here.loss + tolerance; });
    found_.insert(lower, {std::move(here), status == Climber::kConverged || series_.exact});
  }

  const Series& series_;
  const Shape& shape_;
  Pulse& pulse_;
  Likelihood likelihood_;
  Climber climber_;
  bool prune_ = true;
  std::vector<Peak> found_;  // highest first
};

}  // namespace lagwise

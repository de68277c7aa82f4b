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

  Search(const Series& series, const Shape& shape)
      : series_(series), shape_(shape), likelihood_(series, shape, true, series.rounded), climber_(likelihood_) {}

  // A single local search, from the regression estimates. Fixed coefficients can make those non-causal, and then the
  // first causal point among the scattered ones takes their place.
  void climb_once() {
    if (series_.exact)
      climb(Vector(likelihood_.size()), kBlind);
    else
      climb_from(regression_start(series_.differenced(series_.rounded), shape_), {}, kInformed);
    for (int index = 0; found_.empty() && !shape_.fixed.empty() && index < 500; ++index)
      scatter(1, index, shape_.size());
  }

  void climb_from(const Vector& coefficients, Vector distances, double damping) {
    distances.resize(series_.regressors);
    const Vector point = likelihood_.coordinates.from_coefficients(coefficients);
    distances.insert(distances.end(), point.begin(), point.end());
    climb(std::move(distances), damping);
  }

  // From a model that is near a maximum already.
  void resume(const Model& model) { climb_from(model.coefficients, series_.distances(model.slopes), kClose); }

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
    if (subset) climb(Vector(likelihood_.size()), kBlind);
    if (shared >= 1 && depth < 2) add_pairs(1, depth);
    if (shared >= 2 && depth < 1) add_pairs(2, depth);
    if (depth > 0) return;
    add_seasonal_pairs();
    scatter(scattered_starts());
    try_unit_circle();
  }

  // Takes the highest maximum the rest of the way, and values it on the data in full precision. It ends a search.
  void polish() {
    if (found_.empty()) return;
    Evaluation& best = found_[0];
    if (!series_.exact) climber_.resume(best, 1e-9, 8);
    likelihood_.use(series_.residuals);
    likelihood_.evaluate(best, &best);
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
  static constexpr double kBlind = 0.2, kInformed = 0.03, kClose = 1e-4;  // the first damping of a climb, by its start

  struct Peak : Evaluation {
    bool converged;
  };

  // Stray maxima are common in short series, where climbs are cheap, and all but absent from very long ones.
  int scattered_starts() const {
    const double cost = likelihood_.cost(), size = likelihood_.coordinates.size();
    const double starts = size * std::clamp(2500 / cost, 0.33, 4.0);
    return int(std::ceil(!shape_.fixed.empty() ? 3 * starts : cost < 2e5 ? starts : 0));
  }

  void scatter(int count, int first = 0, double spread = 1) {
    for (int index = first; index < first + count; ++index) {
      Vector point(series_.regressors);
      for (double each : scattered_start(index, likelihood_.coordinates.size())) point.push_back(spread * each);
      climb(std::move(point), kBlind);
    }
  }

  // An MA root can be told from the unit circle to about one part in this many.
  int cycles(const Coordinates::Axis& axis) const {
    return is_seasonal(axis.part) ? series_.count / shape_.period + 1 : series_.count;
  }

  // Moves each large MA partial autocorrelation of the best maximum to the box's side, or away from it.
  void try_unit_circle() {
    const Vector best = found_[0].point;
    for (int j = 0; j < likelihood_.coordinates.size(); ++j) {
      const auto& axis = likelihood_.coordinates.axes[j];
      Vector point = best;
      double& x = point[series_.regressors + j];
      if (!axis.boxed || !is_ma(axis.part) || std::abs(x) < 0.3) continue;
      const double distance = (1 - std::abs(x)) * cycles(axis);
      if (distance > 200) continue;
      x = distance > 0.1 ? std::copysign(1 - 0.5 / series_.count, x) : 0.85 * x;
      climb(std::move(point), kInformed);
    }
  }

  // Starts from the maxima of the model with `degree` fewer AR and MA terms, times a real or complex pair of roots.
  void add_pairs(int degree, int depth) {
    constexpr double kReach = 20;  // in log-likelihood: more than a pair of roots gains by chance
    Shape smaller = shape_;
    smaller.order[kAr] -= degree, smaller.order[kMa] -= degree;
    Search nested(series_, smaller);
    nested.tolerance = 1e-3;
    nested.useless_ = found_[0].loss + kReach;
    nested.explore(depth + 1);
    int bases = 0;
    for (const Maximum& base : nested.maxima()) {
      if (bases++ == (depth ? 1 : 3) || base.loss > std::min(nested.found_[0].loss + 2, found_[0].loss + kReach))
        return;
      Vector errors = series_.rounded;
      series_.basis.directions.subtract_from(errors.data(), 0, series_.rows, base.distances.data());
      whiten(series_, smaller, base.coefficients, errors);
      for (const RootPair& pair : promising_pairs(errors, degree == 1)) {
        if (base.loss - 2.5 * pair.gain - 3 > found_[0].loss) break;  // the estimate of the gain is rough
        Vector start(shape_.size());
        for (Part part : kParts) {
          Vector c = smaller.polynomial(base.coefficients, part);
          const std::complex<double> root = part == kAr ? pair.ar : pair.ma;
          if (!is_seasonal(part))
            c = product(c, degree == 1 ? Vector{root.real()} : Vector{2 * root.real(), -std::norm(root)});
          if (part == kMa) scale_roots(c, 1 - 0.3 / series_.count);
          shape_.place(c, part, start);
        }
        climb_from(start, base.distances, kInformed);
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

  // Whether a point is within about a standard error of a maximum (more in a long series), and near it in every
  // coordinate.
  bool near(const Evaluation& peak, const Vector& point, const double* step, double reach) const {
    const int size = likelihood_.size();
    const auto apart = [&](int j) { return point[j] + (step ? step[j] : 0) - peak.point[j]; };
    for (int j = series_.regressors; j < size; ++j)
      if (std::abs(apart(j)) > 0.2 * reach) return false;
    double distance = 0;
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j) distance += apart(i) * peak.information[i * size + j] * apart(j);
    return distance < std::max(1.0, series_.count * 1e-3) * reach * reach;
  }

  // A climb is dropped once it cannot win, or heads for a maximum that is known.
  void climb(Vector point, double damping) {
    Evaluation here;
    here.point = std::move(point);
    int passes = 0;
    const auto hopeless = [&](const Evaluation& at, const double* step, double promise) {
      if (!prune_) return false;
      const double bar = found_.empty() ? useless_ : std::min(useless_, found_[0].loss);
      if (++passes > 1 && at.loss - 10 * promise - 3 > bar) return true;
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
  Likelihood likelihood_;
  Climber climber_;
  bool prune_ = true;
  double useless_ = std::numeric_limits<double>::infinity();  // a loss above this is of no use to the caller
  std::vector<Peak> found_;                                   // highest first
};

}  // namespace lagwise

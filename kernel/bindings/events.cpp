// The search for events. A Scan changes as columns come and go, so it belongs to one thread.
#include <nanobind/stl/array.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "events/scan.hpp"
#include "events/spread.hpp"

namespace lagwise {

// nanobind knows a class by its C++ name, and two builds can be loaded at once.
namespace LAGWISE_MODULE {
struct Scan : events::Scan {
  using events::Scan::Scan;
};
}  // namespace LAGWISE_MODULE

namespace {

using LAGWISE_MODULE::Scan;
using Factors = std::vector<std::tuple<Vector, int>>;  // the c of 1 - c[0] z^step - c[1] z^(2 step) - ..., and the step

Vector copy_of(const InVector& values) { return Vector(values.data(), values.data() + values.size()); }

std::vector<events::Factor> checked(const Factors& factors) {
  std::vector<events::Factor> result;
  for (const auto& [coefficients, step] : factors) {
    require(step >= 1 && step <= 1000000 && coefficients.size() <= 1000, "a factor is out of range");
    result.push_back({coefficients, step});
  }
  return result;
}

void construct(Scan* self, InVector values, const Factors& ar, const Factors& ma, const Factors& differencing,
               double fading, int longest_run) {
  events::Whitener whitener(checked(ar), checked(ma), checked(differencing));
  require(values.size() > size_t(whitener.differences()) && values.size() < 1e9, "the length is out of range");
  require(longest_run >= 1 && longest_run <= events::kLongestRun, "the longest run is out of range");
  nb::gil_scoped_release released;
  new (self) Scan(copy_of(values), std::move(whitener), fading, longest_run);
}

bool add(Scan& scan, InVector column) {
  require(int(column.size()) == scan.length(), "the column must be as long as the series");
  return scan.add(copy_of(column));
}

void remove_column(Scan& scan, int position) {
  require(position >= 0 && position < scan.regressors(), "there is no such regressor");
  scan.remove(position);
}

std::tuple<OutArray, OutArray> estimates(const Scan& scan) {
  const size_t count = scan.regressors();
  Vector slopes(count), covariance(count * count);
  for (size_t i = 0; i < count; ++i) {
    slopes[i] = scan.slope(int(i));
    for (size_t j = 0; j < count; ++j) covariance[i * count + j] = scan.covariance(int(i), int(j));
  }
  return {to_numpy(std::move(slopes)), to_numpy(std::move(covariance), {count, count})};
}

std::tuple<OutArray, OutArray> pulses(Scan& scan) {
  return {to_numpy(scan.pulse_products()), to_numpy(Vector(scan.pulse_information()))};
}

std::vector<std::tuple<int, int, double, double>> strongest(Scan& scan, InVector variances, const Vector& prices) {
  require(int(variances.size()) == scan.length(), "there must be a variance for each step");
  std::vector<std::tuple<int, int, double, double>> result;
  for (const events::Candidate& each : scan.strongest(variances.data(), prices))
    result.emplace_back(each.start, each.length, each.gain, each.score);
  return result;
}

OutArray local_variances(InVector shocks, int period, bool clip) {
  require(period >= 1 && shocks.size() < 1e9, "the period or the length is out of range");
  return to_numpy(events::Spread(shocks.data(), int(shocks.size()), period).variances(clip));
}

}  // namespace

void bind_events(nb::module_& module) {
  module.def("local_variances", local_variances);
  nb::class_<Scan>(module, "Scan")
      .def("__init__", construct)
      .def("add", add)
      .def("remove", remove_column)
      .def("squares", [](const Scan& scan) { return scan.squares(); })
      .def("residuals", [](const Scan& scan) { return to_numpy(scan.residuals()); })
      .def("estimates", estimates)
      .def("pulses", pulses)
      .def("strongest", strongest);
}

}  // namespace lagwise

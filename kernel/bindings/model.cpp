// Fitting and forecasting. Every call releases the GIL, and takes it back now and then to notice Ctrl-C.
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "model/forecast.hpp"
#include "model/search.hpp"
#include "model/smoother.hpp"

namespace lagwise {

// nanobind knows a class by its C++ name, and two builds can be loaded at once.
namespace LAGWISE_MODULE {
struct Problem : Series {
  using Series::Series;
};
}  // namespace LAGWISE_MODULE

namespace {

using LAGWISE_MODULE::Problem;
using Orders = std::array<int, 4>;
using ShapeTuple = std::tuple<Orders, int, Vector>;                 // orders, period, fixed
using ModelTuple = std::tuple<ShapeTuple, Vector, Vector>;          // shape, coefficients, slopes
using Estimate = std::tuple<Vector, Vector, double, double, bool>;  // coefficients, slopes, loglik, sigma2, converged

// In log-likelihood: enough to weigh orders. The rough likelihood is for long series, whose orders lie further apart.
constexpr double kSurveyTolerance = 0.01, kRoughTolerance = 0.05;

PyObject* stop_check = nullptr;  // a Python function that raises if this thread is to stop; it is never released

// Signals reach only the main thread, so the others ask.
void listen() {
  nb::gil_scoped_acquire held;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  if (stop_check) nb::handle{stop_check}();
}

template <class Work>
auto without_gil(Work work) {
  nb::gil_scoped_release released;
  return work();
}

Shape shape_of(const Series& series, const ShapeTuple& given) {
  const Shape shape{std::get<0>(given), std::get<1>(given), std::get<2>(given)};
  require(series.usable, "the series cannot be filtered");
  require(shape.period >= 1 && shape.period <= 1000000, "the period is out of range");
  for (int order : shape.order) require(order >= 0 && order <= 1000, "an order is out of range");
  if (series.given) {
    const int reach = shape.order[kAr] + shape.order[kSeasonalAr] * shape.period;
    require(!series.has_gaps && series.count > 0 && reach <= series.given, "the given values do not fit the model");
  }
  require(shape.fixed.empty() || int(shape.fixed.size()) == shape.size(), "fixed must have one entry a coefficient");
  return shape;
}

Model model_of(const Series& series, const ModelTuple& given) {
  require(!series.given, "a rough problem can only be surveyed");
  Model model{shape_of(series, std::get<0>(given)), std::get<1>(given), std::get<2>(given)};
  require(int(model.coefficients.size()) == model.shape.size(), "the coefficients do not match the orders");
  require(int(model.slopes.size()) == series.regressors, "the slopes do not match the regressors");
  return model;
}

Estimate estimate_of(const Series& series, const Maximum& found) {
  return {found.coefficients, series.slopes(found.distances.data()), loglik(series, found.loss), found.variance,
          found.converged};
}

void construct(Problem* self, InVector values, std::optional<InMatrix> design, int horizon, int differences,
               int seasonal_differences, int period, bool totals, int given) {
  require(values.size() >= 1 && values.size() < 1e9 && horizon >= 0 && horizon < 1e9, "a length is out of range");
  require(!design || design->shape(0) == values.size() + horizon, "the design must cover the values and the horizon");
  require(differences >= totals && seasonal_differences >= 0 && period >= 1, "the differencing is out of range");
  require(given >= 0, "the given values are out of range");
  Vector polynomial;
  for (int i = 0; i < differences + seasonal_differences; ++i) {
    Vector factor(i < differences ? 1 : period);
    factor.back() = 1;
    polynomial = product(polynomial, factor);
  }
  nb::gil_scoped_release released;
  new (self) Problem(values.data(), int(values.size()), design ? design->data() : nullptr,
                     design ? int(design->shape(1)) : 0, horizon, polynomial, totals, given);
}

std::vector<Estimate> maximise(const Problem& series, const ShapeTuple& given, int starts) {
  require(!series.given, "a rough problem can only be surveyed");
  const Shape shape = shape_of(series, given);
  return without_gil([&] {
    Search search(series, shape);
    starts > 0 ? search.climb_many(starts) : search.explore();
    search.polish();
    std::vector<Estimate> result;
    for (const Maximum& found : search.maxima()) result.push_back(estimate_of(series, found));
    return result;
  });
}

// One climb for each of the orders: from the parent's coefficients if there is one, and else from regression.
std::vector<Estimate> survey(const Problem& series, const std::vector<Orders>& orders, int period,
                             const std::optional<std::pair<Orders, Vector>>& parent, bool precise) {
  std::vector<Shape> shapes;
  for (const Orders& each : orders) shapes.push_back(shape_of(series, {each, period, {}}));
  const Shape origin = shape_of(series, {parent ? parent->first : Orders{}, period, {}});
  require(!parent || int(parent->second.size()) == origin.size(), "the parent's coefficients do not match its orders");
  return without_gil([&] {
    std::vector<Estimate> result;
    for (const Shape& shape : shapes) {
      Search search(series, shape);
      if (!precise) search.tolerance = series.given ? kRoughTolerance : kSurveyTolerance;
      if (parent) search.climb_near(origin, parent->second);
      if (search.empty()) search.climb_once();
      if (precise) search.polish();
      require(!search.empty(), "not even white noise has a likelihood");
      result.push_back(estimate_of(series, search.maxima()[0]));
    }
    return result;
  });
}

std::optional<Estimate> resume(const Problem& series, const ModelTuple& given) {
  const Model model = model_of(series, given);
  return without_gil([&]() -> std::optional<Estimate> {
    Search search(series, model.shape);
    search.resume(model);
    search.polish();
    if (search.empty()) return {};
    return estimate_of(series, search.maxima()[0]);
  });
}

std::tuple<Vector, Vector, double> regression_of(const Problem& series, const ModelTuple& given) {
  const Model model = model_of(series, given);
  const Regression found = without_gil([&] { return regress(series, model); });
  return {found.slopes, found.slopes_without_first, found.gain};
}

// In blocks of eight lanes, so that every build gives the same answer.
std::pair<double, double> costs_of(const Problem& series, const ShapeTuple& given) {
  const Shape shape = shape_of(series, given);
  const Costs costs(series, shape);
  const int blocks = (shape.size() + series.regressors) / 8 + 1, plain = shape.size() / 8 + 1;
  const double step = plain * costs.many_models() + (blocks - plain) * (costs.unbroken(1) + 2 * (blocks + plain));
  return {series.rows * step, series.rows * plain * costs.unbroken(1)};
}

std::pair<double, double> evaluate(const Problem& series, const ModelTuple& given) {
  Model model = model_of(series, given);
  model.shape.fixed = model.coefficients;
  return without_gil([&] {
    const Fitted fitted(series, model);
    return std::pair{loglik(series, fitted.here.loss), fitted.here.variance};
  });
}

nb::tuple covariance_of(const Problem& series, const ModelTuple& given) {
  const Model model = model_of(series, given);
  Covariance found = without_gil([&] { return covariance(series, model); });
  const size_t size = model.shape.size() + series.regressors;
  return nb::make_tuple(to_numpy(std::move(found.matrix), {size, size}), found.observed, found.complete);
}

nb::tuple innovations_of(const Problem& series, const ModelTuple& given) {
  const Model model = model_of(series, given);
  Innovations found = without_gil([&] { return innovations(series, model); });
  return nb::make_tuple(to_numpy(std::move(found.errors)), to_numpy(std::move(found.variances)));
}

nb::tuple fill(const Problem& series, const ModelTuple& given) {
  const Model model = model_of(series, given);
  const Vector nothing(series.length, std::numeric_limits<double>::quiet_NaN());
  Filled found{nothing, nothing};
  if (series.has_gaps) found = without_gil([&] { return Smoother(series, model).fill(); });
  return nb::make_tuple(to_numpy(std::move(found.values)), to_numpy(std::move(found.variances)));
}

OutArray predict(const Problem& series, const std::vector<ModelTuple>& given, bool estimation) {
  std::vector<Model> models;
  for (const ModelTuple& each : given) models.push_back(model_of(series, each));
  Vector result = without_gil([&] {
    Vector all;
    for (const Model& model : models) {
      const Prediction found = Forecaster(series, model).predict(estimation);
      for (const Vector* row : {&found.mean, &found.shocks, &found.estimation})
        all.insert(all.end(), row->begin(), row->end());
    }
    return all;
  });
  return to_numpy(std::move(result), {models.size(), 3, size_t(series.horizon)});
}

}  // namespace

void bind_model(nb::module_& module) {
  using namespace nb::literals;
  heartbeat = listen;
  module.def("set_stop_check", [](nb::callable check) { stop_check = check.release().ptr(); });
  module.def("roots_beyond", [](Vector coefficients, bool moving_average, double modulus) {
    for (double& each : coefficients) each = moving_average ? -each : each;
    return roots_beyond(std::move(coefficients), modulus);
  });
  nb::class_<Problem>(module, "Problem")
      .def("__init__", construct, "values"_a, "design"_a.none(), "horizon"_a, "differences"_a, "seasonal_differences"_a,
           "period"_a, "totals"_a, "given"_a = 0)
      .def_ro("usable", &Problem::usable)
      .def_ro("count", &Problem::count)
      .def_prop_ro("collinear", [](const Problem& series) { return series.basis.collinear; })
      .def_ro("least_squares", &Problem::least_squares)
      .def_ro("exact", &Problem::exact)
      .def_ro("has_gaps", &Problem::has_gaps)
      .def_ro("magnitude", &Problem::magnitude)
      .def_ro("scale", &Problem::scale)
      .def("maximise", maximise)
      .def("survey", survey, "orders"_a, "period"_a, "parent"_a.none(), "precise"_a)
      .def("resume", resume)
      .def("regress", regression_of)
      .def("costs", costs_of)
      .def("evaluate", evaluate)
      .def("covariance", covariance_of)
      .def("innovations", innovations_of)
      .def("fill", fill)
      .def("predict", predict, "models"_a, "estimation"_a = true);
}

}  // namespace lagwise

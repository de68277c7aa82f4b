#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <functional>

#include "bindings/arrays.hpp"
#include "components/smoother.hpp"

namespace lagwise {
namespace {

template <class Array>
components::Vector copied(const Array& array) {
  return {array.data(), array.data() + array.size()};
}

std::tuple<OutArray, OutArray, OutArray> smooth_components(std::vector<size_t> bounds, InVector ar, InVector shocks,
                                                           InMatrix start, double noise, InMatrix columns,
                                                           size_t wanted) {
  const size_t size = ar.size(), length = columns.shape(0), width = columns.shape(1);
  require(wanted < bounds.size(), "more components are wanted than there are");
  require(bounds.front() == 0 && bounds.back() == size, "the blocks must cover the state");
  require(std::adjacent_find(bounds.begin(), bounds.end(), std::greater_equal<>()) == bounds.end(),
          "every block needs an element");
  require(shocks.size() == size && start.shape(0) == size && start.shape(1) == size, "the state's sizes differ");
  require(size > 0 && width > 0, "there must be a component and a column");
  components::System system{std::move(bounds), copied(ar), copied(shocks), copied(start), noise};
  components::Smoothed result;
  {
    nb::gil_scoped_release release;
    result = components::Smoother(std::move(system), columns.data(), length, width, wanted).run();
  }
  return {to_numpy(std::move(result.white), {length, width}),
          to_numpy(std::move(result.values), {wanted, length, width}),
          to_numpy(std::move(result.covariances), {length, wanted, wanted})};
}

}  // namespace

void bind_components(nb::module_& module) { module.def("smooth_components", smooth_components); }

}  // namespace lagwise

// The boundary between NumPy and the mathematics: array types, shape checks and ownership.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <stdexcept>
#include <utility>
#include <vector>

namespace lagwise {

namespace nb = nanobind;

// nanobind checks type, rank and contiguity, and copies an argument that fails them. Inputs are read-only.
using InVector = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using InMatrix = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using OutArray = nb::ndarray<nb::numpy, double>;

// Raises ValueError. Python checks users' input first, so a failure here is a fault in the caller.
inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

// Hands the values to NumPy without a copy. Needs the GIL.
inline OutArray to_numpy(std::vector<double>&& values, std::initializer_list<size_t> shape) {
  auto* owned = new std::vector<double>(std::move(values));
  owned->reserve(1);  // an empty array still needs an address
  nb::capsule owner(owned, [](void* pointer) noexcept { delete static_cast<std::vector<double>*>(pointer); });
  return OutArray(owned->data(), shape, owner);
}

inline OutArray to_numpy(std::vector<double>&& values) {
  const size_t size = values.size();
  return to_numpy(std::move(values), {size});
}

void bind_process(nb::module_& module);
void bind_sample(nb::module_& module);
void bind_components(nb::module_& module);
void bind_autoregression(nb::module_& module);
void bind_model(nb::module_& module);
void bind_events(nb::module_& module);
void bind_volatility(nb::module_& module);

}  // namespace lagwise

#include "bindings/arrays.hpp"

namespace lagwise {

void bind_sample(nb::module_&) {}

}  // namespace lagwise

#include "bindings/arrays.hpp"

namespace lagwise {

void bind_autoregression(nb::module_&) {}

}  // namespace lagwise

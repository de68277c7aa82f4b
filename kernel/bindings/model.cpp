#include "bindings/arrays.hpp"

namespace lagwise {

void bind_model(nb::module_&) {}

}  // namespace lagwise

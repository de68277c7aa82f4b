#include "bindings/arrays.hpp"

namespace lagwise {

void bind_process(nb::module_&) {}

}  // namespace lagwise

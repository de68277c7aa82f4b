// The extension module. It is compiled once for each instruction set, under the name LAGWISE_MODULE.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"

namespace {

// The builds that exist and that this processor can run, fastest last. Asked of the baseline build only.
std::vector<std::string> runnable_builds() {
  std::vector<std::string> builds{"baseline"};
#ifdef LAGWISE_X86_BUILDS
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return builds;
  builds.push_back("avx2");
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl"))
    builds.push_back("avx512");
#endif
  return builds;
}

}  // namespace

// The extra macro expands LAGWISE_MODULE before nanobind pastes it into the entry point's name.
#define LAGWISE_DEFINE_MODULE(name) NB_MODULE(name, module)
LAGWISE_DEFINE_MODULE(LAGWISE_MODULE) {
  module.def("runnable_builds", runnable_builds);
  lagwise::bind_process(module);
  lagwise::bind_sample(module);
  lagwise::bind_components(module);
  lagwise::bind_autoregression(module);
  lagwise::bind_model(module);
  lagwise::bind_events(module);
  lagwise::bind_volatility(module);
}

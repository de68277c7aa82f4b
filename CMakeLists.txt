cmake_minimum_required(VERSION 3.18)
project(lagwise LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(LAGWISE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS kernel/bindings/*.cpp)

# Each instruction set is a module of its own, so the linker can never hand one build's inline code to another.
function(add_kernel build)
  nanobind_add_module(_${build} NOMINSIZE ${sources})
  target_include_directories(_${build} PRIVATE kernel)
  target_compile_definitions(_${build} PRIVATE LAGWISE_MODULE=_${build})
  target_compile_options(_${build} PRIVATE ${ARGN})
  if(MSVC)
    target_compile_options(_${build} PRIVATE /utf-8)
  else()
    target_compile_options(_${build} PRIVATE -fno-math-errno -ffp-contract=fast -fno-strict-aliasing -Wno-psabi)
  endif()
  if(LAGWISE_SANITIZE)
    target_compile_options(_${build} PRIVATE -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_definitions(_${build} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(_${build} PRIVATE -fsanitize=address,undefined)
  endif()
  install(TARGETS _${build} LIBRARY DESTINATION lagwise/_kernel)
endfunction()

add_kernel(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND CMAKE_SIZEOF_VOID_P EQUAL 8
   AND NOT MSVC AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  add_kernel(avx2 -mavx2 -mfma)
  add_kernel(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma) # Clang 14 crashes without BW
  target_compile_definitions(_baseline PRIVATE LAGWISE_X86_BUILDS)
endif()

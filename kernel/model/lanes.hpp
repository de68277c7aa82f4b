// A number type that holds several values, so that one pass over a series evaluates several parameter vectors.
#pragma once

#include <cmath>
#include <cstring>

#if defined(__AVX2__)
#include <immintrin.h>
#endif

namespace lagwise {

// The recursions wait on their own results, so two narrow registers side by side cost little more than one.
#if defined(__AVX512F__)
constexpr int kRegisterWidth = 8, kRegisters = 1;
#elif defined(__AVX2__)
constexpr int kRegisterWidth = 4, kRegisters = 2;
#elif defined(__GNUC__)
constexpr int kRegisterWidth = 2, kRegisters = 2;
#else
constexpr int kRegisterWidth = 1, kRegisters = 4;
#endif
constexpr int kLanes = kRegisterWidth * kRegisters;

#if defined(__GNUC__)
using Register = double __attribute__((vector_size(kRegisterWidth * sizeof(double))));
#else
using Register = double;
#endif

struct Lanes {
  Register part[kRegisters];

  Lanes() {}  // uninitialised, like a double: work arrays are not cleared for nothing
  Lanes(double value) {
    for (Register& each : part) each = value - Register{};
  }
  static Lanes load(const double* values) {
    Lanes result;
    for (int i = 0; i < kRegisters; ++i) {
      Register loaded;
      std::memcpy(&loaded, values + i * kRegisterWidth, sizeof(Register));
      result.part[i] = loaded;
    }
    return result;
  }
  double& operator[](int lane) { return reinterpret_cast<double*>(part)[lane]; }
  double operator[](int lane) const { return reinterpret_cast<const double*>(part)[lane]; }
};

#define LAGWISE_LANEWISE(op)                                                             \
  inline Lanes operator op(const Lanes& left, const Lanes& right) {                      \
    Lanes result;                                                                        \
    for (int i = 0; i < kRegisters; ++i) result.part[i] = left.part[i] op right.part[i]; \
    return result;                                                                       \
  }                                                                                      \
  inline Lanes& operator op## = (Lanes & left, const Lanes& right) { return left = left op right; }
LAGWISE_LANEWISE(+)
LAGWISE_LANEWISE(-)
LAGWISE_LANEWISE(*)
LAGWISE_LANEWISE(/)
#undef LAGWISE_LANEWISE

inline Lanes root(Lanes value) {
#if defined(__AVX512F__)
  value.part[0] = _mm512_maskz_sqrt_pd(0xFF, value.part[0]);
#elif defined(__AVX2__)
  for (Register& each : value.part) each = _mm256_sqrt_pd(each);
#else
  for (int lane = 0; lane < kLanes; ++lane) value[lane] = std::sqrt(value[lane]);
#endif
  return value;
}

inline Lanes least(Lanes left, const Lanes& right) {
  for (int i = 0; i < kRegisters; ++i) left.part[i] = left.part[i] < right.part[i] ? left.part[i] : right.part[i];
  return left;
}

// False if any lane is NaN.
inline bool all_above(const Lanes& values, double limit) {
  bool above = true;
  for (int lane = 0; lane < kLanes; ++lane) above &= values[lane] > limit;
  return above;
}

}  // namespace lagwise

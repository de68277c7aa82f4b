// A number type that holds several values, so that one pass over a series evaluates several parameter vectors.
#pragma once

#include <cmath>
#include <cstring>

#if defined(__AVX2__)
#include <immintrin.h>
#endif

// For the small functions of an inner loop, whose Lanes would otherwise pass through memory.
#if defined(__GNUC__)
#define LAGWISE_INLINE __attribute__((always_inline)) inline
#else
#define LAGWISE_INLINE inline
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
  void store(double* values) const { std::memcpy(values, part, sizeof part); }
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

// a b + c, rounded once.
inline Lanes fused(Lanes a, const Lanes& b, const Lanes& c) {
#if defined(__AVX512F__)
  a.part[0] = _mm512_fmadd_pd(a.part[0], b.part[0], c.part[0]);
#elif defined(__AVX2__)
  for (int i = 0; i < kRegisters; ++i) a.part[i] = _mm256_fmadd_pd(a.part[i], b.part[i], c.part[i]);
#else
  for (int lane = 0; lane < kLanes; ++lane) a[lane] = std::fma(a[lane], b[lane], c[lane]);
#endif
  return a;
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

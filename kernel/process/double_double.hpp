// A number of about 32 digits, held as the unevaluated sum of two doubles
// (Dekker 1971, "A floating-point technique for extending the available precision").
#pragma once

#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>

namespace lagwise::process {

struct DoubleDouble {
  double high = 0, low = 0;

  DoubleDouble() = default;
  DoubleDouble(double value) : high(value) {}
  DoubleDouble(double high_part, double low_part) : high(high_part), low(low_part) {}
  explicit operator double() const { return high; }
};

inline DoubleDouble exact_sum(double a, double b) {
  const double sum = a + b, from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

inline DoubleDouble renormalised(double large, double small) {
  const double sum = large + small;
  return {sum, small - (sum - large)};
}

inline DoubleDouble operator-(DoubleDouble a) { return {-a.high, -a.low}; }

inline DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
  const DoubleDouble high = exact_sum(a.high, b.high), low = exact_sum(a.low, b.low);
  const DoubleDouble partial = renormalised(high.high, high.low + low.high);
  return renormalised(partial.high, partial.low + low.low);
}

inline DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }

inline DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
  // Written as an fma so that the compiler cannot contract the product into a later sum, which must see it rounded.
  const double product = std::fma(a.high, b.high, 0.0);
  return renormalised(product, std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
}

inline DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
  const double first = a.high / b.high;
  return renormalised(first, (a - b * first).high / b.high);
}

inline double square_root(double a) { return std::sqrt(a); }

inline DoubleDouble square_root(DoubleDouble a) {
  const double first = std::sqrt(a.high);
  return renormalised(first, (a - DoubleDouble(first) * first).high / (2 * first));
}

// The decimal that a finite double prints as: 0.1 is one tenth, not the binary fraction nearest to it.
template <class Real>
Real printed_decimal(double value);

template <>
inline double printed_decimal<double>(double value) {
  return value;
}

template <>
inline DoubleDouble printed_decimal<DoubleDouble>(double value) {
  if (std::abs(value) < 1e-250) return value;  // the power of ten would overflow, and the difference cannot matter
  char text[32] = {};
  std::to_chars(text, text + sizeof text - 1, std::abs(value), std::chars_format::scientific);
  std::int64_t digits = 0;
  int exponent = 1;
  const char* letter = text;
  for (; *letter && *letter != 'e'; ++letter) {
    if (*letter == '.') continue;
    digits = 10 * digits + (*letter - '0');
    --exponent;
  }
  exponent += std::atoi(letter + 1);
  DoubleDouble power = 1;
  for (int i = std::abs(exponent); i > 0; --i) power = power * 10;
  const double rounded = static_cast<double>(digits);
  const DoubleDouble whole(rounded, static_cast<double>(digits - static_cast<std::int64_t>(rounded)));
  const DoubleDouble size = exponent < 0 ? whole / power : whole * power;
  return value < 0 ? -size : size;
}

}  // namespace lagwise::process

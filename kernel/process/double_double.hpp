// A number of about 32 digits, held as the unevaluated sum of two doubles
// (Dekker 1971, "A floating-point technique for extending the available precision").
#pragma once

#include <cmath>
#include <type_traits>

namespace lagwise::process {

inline double fused(double a, double b, double c) { return std::fma(a, b, c); }

// Number is double, or a pack of doubles with a `fused` of its own.
template <class Number>
struct Doubled {
  Number high = 0.0, low = 0.0;

  Doubled() = default;
  template <class Given, class = std::enable_if_t<std::is_convertible_v<Given, Number>>>
  Doubled(const Given& value) : high(value) {}
  Doubled(const Number& high_part, const Number& low_part) : high(high_part), low(low_part) {}
  explicit operator Number() const { return high; }

  static Doubled exact_sum(const Number& a, const Number& b) {
    const Number sum = a + b, from_b = sum - a;
    return {sum, (a - (sum - from_b)) + (b - from_b)};
  }
  static Doubled renormalised(const Number& large, const Number& small) {
    const Number sum = large + small;
    return {sum, small - (sum - large)};
  }

  friend Doubled operator-(const Doubled& a) { return {-1.0 * a.high, -1.0 * a.low}; }
  friend Doubled operator+(const Doubled& a, const Doubled& b) {
    const Doubled high = exact_sum(a.high, b.high), low = exact_sum(a.low, b.low);
    const Doubled partial = renormalised(high.high, high.low + low.high);
    return renormalised(partial.high, partial.low + low.low);
  }
  friend Doubled operator-(const Doubled& a, const Doubled& b) { return a + -b; }
  friend Doubled operator*(const Doubled& a, const Doubled& b) {
    // Written as an fma so that the compiler cannot contract the product into a later sum, which must see it rounded.
    const Number product = fused(a.high, b.high, 0.0);
    return renormalised(product, fused(a.high, b.high, -1.0 * product) + (a.high * b.low + a.low * b.high));
  }
  friend Doubled operator/(const Doubled& a, const Doubled& b) {
    const Number first = a.high / b.high;
    return renormalised(first, (a - b * first).high / b.high);
  }
  Doubled& operator+=(const Doubled& other) { return *this = *this + other; }
  Doubled& operator-=(const Doubled& other) { return *this = *this - other; }
  Doubled& operator*=(const Doubled& other) { return *this = *this * other; }
};

using DoubleDouble = Doubled<double>;

inline double square_root(double a) { return std::sqrt(a); }

inline DoubleDouble square_root(DoubleDouble a) {
  const double first = std::sqrt(a.high);
  return DoubleDouble::renormalised(first, (a - DoubleDouble(first) * first).high / (2 * first));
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
  const double size = std::abs(value);
  if (!(size > 1e-250 && size < 1e250)) return value;  // the power of ten would overflow
  // The fewest digits that read back as the value. Fewer than 14 are 14 with zeros at the end.
  const int exponent = int(std::floor(std::log10(size))) - 13;
  for (int last = exponent; last >= exponent - 4; --last) {
    DoubleDouble power = 1, square = 10;
    for (int rest = std::abs(last); rest > 0; rest /= 2) {
      if (rest % 2) power *= square;
      if (rest > 1) square *= square;
    }
    const DoubleDouble scaled = last < 0 ? power * value : value / power;
    const double whole = std::nearbyint(scaled.high);
    const DoubleDouble digits = DoubleDouble(whole) + std::nearbyint((scaled - whole).high);
    const DoubleDouble decimal = last < 0 ? digits / power : digits * power;
    if (decimal.high == value) return decimal;
  }
  return value;
}

}  // namespace lagwise::process

// Small symmetric positive definite systems.
#pragma once

#include <cmath>

namespace lagwise {

// Factors the (size, size) matrix as L D L' in place, with 1/D on the diagonal. False if it is not positive definite.
inline bool factorise(double* matrix, int size) {
  for (int i = 0; i < size; ++i) {
    double* row = matrix + i * size;
    for (int j = 1; j < i; ++j)
      for (int k = 0; k < j; ++k) row[j] -= row[k] * matrix[j * size + k];
    double pivot = row[i];
    for (int j = 0; j < i; ++j) {
      const double scaled = row[j];
      row[j] *= matrix[j * size + j];
      pivot -= scaled * row[j];
    }
    if (!(pivot > 0)) return false;
    row[i] = 1 / pivot;
  }
  return true;
}

inline void solve_lower(const double* factor, int size, double* values) {
  for (int i = 1; i < size; ++i)
    for (int j = 0; j < i; ++j) values[i] -= factor[i * size + j] * values[j];
}

inline void solve_upper(const double* factor, int size, double* values) {
  for (int i = size - 2; i >= 0; --i)
    for (int j = i + 1; j < size; ++j) values[i] -= factor[j * size + i] * values[j];
}

inline void solve(const double* factor, int size, double* values) {
  solve_lower(factor, size, values);
  for (int i = 0; i < size; ++i) values[i] *= factor[i * size + i];
  solve_upper(factor, size, values);
}

// Multiplies by D^(-1/2) L^-1, after which the values' sum of squares is their quadratic form in the matrix's inverse.
inline void whiten(const double* factor, int size, double* values) {
  solve_lower(factor, size, values);
  for (int i = 0; i < size; ++i) values[i] *= std::sqrt(factor[i * size + i]);
}

}  // namespace lagwise

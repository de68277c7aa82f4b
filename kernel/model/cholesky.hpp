// Small symmetric positive definite systems.
#pragma once

#include "model/table.hpp"

namespace lagwise {

// Turns row i of a (size, size) matrix into that of its L D L', given the rows above, and returns its entry of D.
inline double eliminate(double* matrix, int size, int i) {
  double* row = matrix + size_t(i) * size;
  for (int j = 1; j < i; ++j) row[j] -= dot(row, matrix + size_t(j) * size, j);
  double pivot = row[i];
  for (int j = 0; j < i; ++j) {
    const double scaled = row[j];
    row[j] *= matrix[size_t(j) * size + j];
    pivot -= scaled * row[j];
  }
  if (i > 100) spend(i * i / 8);
  return pivot;
}

// Factors the matrix as L D L' in place, with 1/D on the diagonal. False if it is not positive definite.
inline bool factorise(double* matrix, int size) {
  for (int i = 0; i < size; ++i) {
    const double pivot = eliminate(matrix, size, i);
    if (!(pivot > 0)) return false;
    matrix[size_t(i) * size + i] = 1 / pivot;
  }
  return true;
}

inline void solve_lower(const double* factor, int size, double* values) {
  for (int i = 1; i < size; ++i) values[i] -= dot(factor + size_t(i) * size, values, i);
}

inline void solve_upper(const double* factor, int size, double* values) {
  for (int j = size - 1; j > 0; --j) {
    const double value = values[j], *row = factor + size_t(j) * size;
    for (int i = 0; i < j; ++i) values[i] -= row[i] * value;
  }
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

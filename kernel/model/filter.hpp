// What the likelihood needs of a filter.
#pragma once

#include "model/arma.hpp"

namespace lagwise {

constexpr int kChunk = 128;  // rows at a time, so that everything stays in the first cache

// Runs the models in an Arma's lanes over one or more blocks of columns, a column in each lane.
class Filter {
 public:
  virtual ~Filter() = default;

  // For the Arma's present coefficients. `precise_from` is the condition from which the first steps get more digits.
  virtual void restart(double precise_from) = 0;

  // values: (blocks, kChunk). Replaces the first `count` of each block by their innovations over their standard
  // deviations, or by zero where there is none.
  virtual void whiten(Lanes* values, int count) = 0;

  virtual const Determinant& determinant() const = 0;

  // (horizon,): the predictions of a block's next values, or of their changes if they are running totals.
  virtual std::vector<Lanes> forecasts(int block, int horizon) const = 0;
};

// (horizon,): a state of so many predictions, and after them the recursion.
template <class Number>
std::vector<Lanes> extended(const Lanes* state, int memory, const Sparse<Number>& recursion, int horizon) {
  std::vector<Lanes> values(state, state + memory);
  values.resize(horizon);
  for (int t = memory; t < horizon; ++t) values[t] = recursion.extend(values.data() + t);
  return values;
}

}  // namespace lagwise

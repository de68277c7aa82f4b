// Cycles for each observation in one pass of the likelihood, against what its arithmetic needs. scaling.py runs it.
//
// The need is the count of vector multiplications and multiply-adds, at the measured peak rate. It leaves out loads,
// stores, the division and square root of a transient step, and the wait for them.
#include <chrono>
#include <cstdio>
#include <random>

#include "model/likelihood.hpp"

using namespace lagwise;

template <class Work>
double least_seconds(Work work) {
  double least = 1e9;
  for (int repeat = 0; repeat < 200; ++repeat) {
    const auto began = std::chrono::steady_clock::now();
    work();
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
  }
  return least;
}

// A chain of additions that each wait for the last takes one cycle apiece, so no hardware counter is needed.
double seconds_a_cycle() {
  constexpr int kLinks = 1000000;
  return least_seconds([] {
           unsigned long sum = 1;
           for (int i = 0; i < kLinks / 4; ++i) asm volatile("add %0,%0; add %0,%0; add %0,%0; add %0,%0" : "+r"(sum));
         }) /
         kLinks;
}

// Of a multiply-add over all the lanes, with enough of them in flight to fill the processor.
double seconds_an_operation() {
  constexpr int kRounds = 100000, kChains = 12 / kRegisters;
  return least_seconds([] {
           Lanes sums[kChains], factor = 0.999;
           for (int i = 0; i < kChains * kLanes; ++i) sums[i / kLanes][i % kLanes] = i;  // no two chains alike
           for (int round = 0; round < kRounds; ++round)
             for (Lanes& sum : sums) sum = sum * factor + factor;
           for (Lanes& sum : sums) asm volatile("" : : "m"(sum));
         }) /
         (kRounds * kChains);
}

void report(const char* title, const Shape& shape, const Vector& point, bool steady) {
  constexpr int kLength = 20000;
  std::mt19937 random(1);
  Vector values(kLength);
  for (double& each : values) each = std::normal_distribution<>()(random);
  const Series series(values.data(), kLength, nullptr, 0, 0, {});
  Pulse pulse;
  Likelihood likelihood(series, shape, true, series.residuals, pulse);
  Evaluation at;
  at.point = point;
  const double cycle = seconds_a_cycle(), cycles = least_seconds([&] { likelihood.evaluate(at); }) / cycle / kLength;
  const Arma arma(shape);
  const int r = arma.memory(), filter = steady ? 2 * r + 1 : 3 * r + 2 * int(arma.ar.lags.size()) + 6;
  const double needed = (filter + shape.size() + 2) * seconds_an_operation() / cycle;
  std::printf("%-28s%6.1f cycles, %5.1f needed, ratio %.1f\n", title, cycles, needed, cycles / needed);
}

int main() {
  report("ARMA(2,2), steady", {{2, 2, 0, 0}, 1, {}}, {0.5, -0.3, 0.4, 0.2}, true);
  report("ARMA(3,3), steady", {{3, 3, 0, 0}, 1, {}}, {0.5, -0.3, 0.1, 0.4, 0.2, 0.3}, true);
  report("ARMA(3,3), transient", {{3, 3, 0, 0}, 1, {}}, {0.5, -0.3, 0.1, 0.4, 0.2, 0.99999}, false);
  report("Airline model, transient", {{0, 1, 0, 1}, 12, {}}, {0.4, 0.99999}, false);
}

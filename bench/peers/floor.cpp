// The floor: a bare DOP853 loop over the five-bar's generated equations and three tangents.
// It has no assembly, no projection and no checks.
#include "equations.h"
#include "five-bar.h"

constexpr int STATES = 8, VECTOR = STATES + 1, SIZE = 4 * VECTOR, STAGES = 12;
using Bundle = std::array<double, SIZE>;
using Stages = std::array<Bundle, STAGES>;

// y + h Σ weights[j] k[j]
static inline Bundle advance(const Bundle& y, double h, const double* weights, const Stages& k, int count) {
  Bundle sum = y;
#pragma GCC unroll 12
  for (int j = 0; j < count; j++) {
    if (weights[j] == 0) continue;
    for (int i = 0; i < SIZE; i++) sum[i] += h * weights[j] * k[j][i];
  }
  return sum;
}

// The error of a step in the states, as a fraction of what is allowed.
static double stepError(const Bundle& y, double h, const Stages& k, double tolerance) {
  double fifth = 0, third = 0;
  for (int i = 0; i < STATES; i++) {
    double e5 = 0, e3 = 0;
    for (int j = 0; j < STAGES; j++) {
      e5 += DOP853_E5[j] * k[j][i];
      e3 += DOP853_E3[j] * k[j][i];
    }
    const double weight = 1 / (tolerance * (1 + std::abs(y[i])));
    fifth += e5 * e5 * weight * weight;
    third += e3 * e3 * weight * weight;
  }
  return h * fifth / std::sqrt(STATES * (fifth + 0.01 * third) + 1e-300);
}

__attribute__((noinline)) static void evaluate(const Bundle& y, Bundle& out) {
  ratesWithTangents(y.data(), PARAMETERS.data(), out.data());
}

static Triple gradient(double tolerance) {
  Bundle y{};
  Stages k;
  std::copy_n(START_ANGLES, 4, y.begin());
  evaluate(y, k[0]);
  for (double left = DURATION, h = 0.05; left > 0;) {
    h = std::min(h, left);
#pragma GCC unroll 12
    for (int stage = 1; stage < STAGES; stage++) evaluate(advance(y, h, DOP853_A[stage], k, stage), k[stage]);
    const double error = stepError(y, h, k, tolerance);
    if (error <= 1) {
      y = advance(y, h, DOP853_B, k, STAGES);
      evaluate(y, k[0]);
      left -= h;
    }
    h *= std::clamp(0.9 * std::pow(error, -0.125), 0.3, 6.0);
  }
  return {y[VECTOR + STATES], y[2 * VECTOR + STATES], y[3 * VECTOR + STATES]};
}

int main(int, char** argv) {
  const double tolerance = std::atof(argv[2]);
  reportGradient(std::atof(argv[1]), [&] { return gradient(tolerance); });
}

// What the native five-bar programs share. Each is called as: PROGRAM SECONDS TOLERANCE [SETTING...]
#include <array>
#include <cmath>

#include "timing.h"

using Triple = std::array<double, 3>;

const double DURATION = 5;
// L01, L02 and m1.
const Triple PARAMETERS = {std::sqrt(5.0), std::sqrt(4.25), 1};
// The bars' directions from the ground outward: bar1 and bar2 from A, then bar4 and bar3 from B.
const double START_ANGLES[4] = {std::atan2(-1, -1), std::atan2(-1, 1.5), std::atan2(-1, 1), std::atan2(-1, -1.5)};

// Prints the gradient and its least time as JSON.
template <class Task>
void reportGradient(double budget, Task task) {
  Triple gradient;
  const double seconds = bestTime(budget, [&] { gradient = task(); });
  std::printf("{\"seconds\": %g, \"gradient\": [%.15g, %.15g, %.15g]}\n", seconds, gradient[0], gradient[1],
              gradient[2]);
}

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>

// The least time of a task that is repeated for `budget` seconds, and run at least once.
template <class Task>
double bestTime(double budget, Task task) {
  using Clock = std::chrono::steady_clock;
  const auto since = [](Clock::time_point t) { return std::chrono::duration<double>(Clock::now() - t).count(); };
  const auto first = Clock::now();
  double best = 1e300;
  do {
    const auto start = Clock::now();
    task();
    best = std::min(best, since(start));
  } while (since(first) < budget);
  return best;
}

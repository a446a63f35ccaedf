// The time of one acceleration in Simbody, for the models of support/models.mjs.
// Called as: PROGRAM SECONDS chain|ladder COUNT. It also prints the acceleration of the first body's end.
#include <string>

#include "simbody-parts.h"
#include "timing.h"

const Vec3 END(1, 0, 0);
const double TILT = 0.5;

static void buildChain(World& world, int bodies) {
  const Rotation tilts[2] = {Rotation(TILT, ZAxis), Rotation(TILT, YAxis)};
  MobilizedBody last = world.matter.Ground();
  for (int i = 0; i < bodies; i++) {
    MobilizedBody::Ball link(last, i ? END : Vec3(0), bar(1, 1, Vec3(0.02, 0.09, 0.1)), Vec3(0));
    link.setDefaultRotation(i ? Rotation(~tilts[1 - i % 2] * tilts[i % 2]) : tilts[0]);
    last = link;
  }
}

static void buildLadder(World& world, int loops) {
  const auto rod = bar(1, 1, Vec3(1.0 / 12));
  const double angle = TILT - Pi / 2;
  MobilizedBody last;
  for (int i = 0; i <= loops; i++) {
    MobilizedBody::Pin crank(world.matter.Ground(), Vec3(i, 0, 0), rod, Vec3(0));
    crank.setDefaultAngle(angle);
    if (i > 0) {
      MobilizedBody::Pin coupler(last, END, rod, Vec3(0));
      coupler.setDefaultAngle(-angle);
      closeLoop(coupler, END, crank, END);
    }
    last = crank;
  }
}

int main(int, char** argv) {
  World world;
  const auto build = std::string(argv[2]) == "chain" ? buildChain : buildLadder;
  build(world, std::atoi(argv[3]));
  State state = world.system.realizeTopology();
  const double seconds = bestTime(std::atof(argv[1]), [&] {
    state.updQ();  // Marks all that depends on positions as stale.
    world.system.realize(state, Stage::Acceleration);
  });
  const Vec3 a = world.matter.getMobilizedBody(MobilizedBodyIndex(1)).findStationAccelerationInGround(state, END);
  std::printf("{\"seconds\": %g, \"acceleration\": [%.15g, %.15g, %.15g]}\n", seconds, a[0], a[1], a[2]);
}

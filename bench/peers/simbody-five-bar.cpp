// The five-bar's gradient by central differences over Simbody. The setting is the integrator: adams or feldberg.
// The six models are built before the clock starts.
#include <memory>
#include <string>

#include "five-bar.h"
#include "simbody-parts.h"

const double SHORT = std::sqrt(2.0), LONG = std::sqrt(3.25);
// Relative to the parameter. Its own error is a sixth of what the comparison allows.
const double DIFFERENCE_STEP = 3e-4;

// The objective's integrand, as the rate of an extra state.
class Displacement : public Force::Custom::Implementation {
 public:
  Displacement(const GeneralForceSubsystem& forces, const MobilizedBody& body) : forces(forces), body(body) {}
  void realizeTopology(State& state) const override { forces.allocateZ(state, Vector(1, 0.0)); }
  void realizeAcceleration(const State& state) const override {
    const Vec3 tip = body.findStationLocationInGround(state, Vec3(LONG, 0, 0));
    forces.updZDot(state)[0] = (tip - Vec3(0, -2, 0)).normSqr();
  }
  void calcForce(const State&, Vector_<SpatialVec>&, Vector_<Vec3>&, Vector&) const override {}
  Real calcPotentialEnergy(const State&) const override { return 0; }

 private:
  const GeneralForceSubsystem& forces;
  const MobilizedBody& body;
};

static Integrator* makeIntegrator(const System& system, const std::string& name) {
  if (name == "feldberg") return new RungeKuttaFeldbergIntegrator(system);
  return new CPodesIntegrator(system, CPodes::Adams, CPodes::Functional);
}

class FiveBar : World {
 public:
  FiveBar(const Triple& p, double tolerance, const std::string& method) {
    const Vec3 A(-0.5, 0, 0), B(0.5, 0, 0), elbow(SHORT, 0, 0), tip(LONG, 0, 0);
    const auto forearm = bar(1.5, LONG, Vec3(1.5 * 3.25 / 12));
    MobilizedBody::Pin bar1(matter.Ground(), A, bar(p[2], SHORT, Vec3(1.0 / 6)), Vec3(0));
    MobilizedBody::Pin bar2(bar1, elbow, forearm, Vec3(0));
    MobilizedBody::Pin bar4(matter.Ground(), B, bar(1, SHORT, Vec3(1.0 / 6)), Vec3(0));
    MobilizedBody::Pin bar3(bar4, elbow, forearm, Vec3(0));
    closeLoop(bar2, tip, bar3, tip);
    Force::TwoPointLinearSpring(forces, matter.Ground(), B, bar1, elbow, 100, p[0]);
    Force::TwoPointLinearSpring(forces, matter.Ground(), B, bar2, tip, 100, p[1]);
    Force::Custom(forces, new Displacement(forces, matter.getMobilizedBody(bar2)));
    start = system.realizeTopology();
    for (int i = 0; i < 4; i++) start.updQ()[i] = START_ANGLES[i] - (i % 2 ? START_ANGLES[i - 1] : 0);
    integrator.reset(makeIntegrator(system, method));
    integrator->setAccuracy(tolerance);
    integrator->setInternalStepLimit(100000);
    // The loop drifts too little to matter. Projecting it costs time, and makes CPodes stall.
    integrator->setConstraintTolerance(0.01);
  }

  double objective() {
    integrator->initialize(start);
    while (integrator->getTime() < DURATION) integrator->stepTo(DURATION);
    return integrator->getState().getZ()[0];
  }

 private:
  State start;
  std::unique_ptr<Integrator> integrator;
};

int main(int, char** argv) {
  const double tolerance = std::atof(argv[2]);
  std::unique_ptr<FiveBar> models[3][2];
  for (int i = 0; i < 3; i++) {
    for (int side = 0; side < 2; side++) {
      Triple p = PARAMETERS;
      p[i] *= side ? 1 + DIFFERENCE_STEP : 1 - DIFFERENCE_STEP;
      models[i][side] = std::make_unique<FiveBar>(p, tolerance, argv[3]);
    }
  }
  reportGradient(std::atof(argv[1]), [&] {
    Triple gradient;
    for (int i = 0; i < 3; i++) {
      const double change = models[i][1]->objective() - models[i][0]->objective();
      gradient[i] = change / (2 * DIFFERENCE_STEP * PARAMETERS[i]);
    }
    return gradient;
  });
}

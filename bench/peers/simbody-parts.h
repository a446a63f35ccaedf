#include <Simbody.h>

using namespace SimTK;

// A body whose frame is at one end, with its centre half way along x.
inline Body::Rigid bar(double mass, double length, const Vec3& inertia) {
  const Vec3 center(length / 2, 0, 0);
  return Body::Rigid(MassProperties(mass, center, Inertia(inertia).shiftFromMassCenter(center, mass)));
}

// Closes a planar loop with two equations, so that none is redundant.
inline void closeLoop(MobilizedBody& first, const Vec3& onFirst, MobilizedBody& second, const Vec3& onSecond) {
  Constraint::PointInPlane(first, UnitVec3(XAxis), onFirst[0], second, onSecond);
  Constraint::PointInPlane(first, UnitVec3(YAxis), onFirst[1], second, onSecond);
}

struct World {
  MultibodySystem system;
  SimbodyMatterSubsystem matter{system};
  GeneralForceSubsystem forces{system};
  Force::UniformGravity gravity{forces, matter, Vec3(0, -9.81, 0)};

  World() { forces.setNumberOfThreads(1); }
};

# A tailgate on a gas strut, whose force follows the temperature. Choose the strut and where it
# pushes, so that opening the gate takes little effort on a cold day and on a hot one.
#
# Each load case is this problem with another temperature. At the optimum the two efforts are equal:
# the hand pushes in the cold as hard as it holds back in the heat.
# To see one case on its own: linkgrad simulate tailgate.yaml --case cold
#
# Units: metres, kilograms, seconds and kelvins.
name: Tailgate for a cold and a hot day
gravity: [0, -9.81]

parameters:
  F: { value: 500, min: 100, max: 1500 } # the strut's force at 293 K
  b: { value: 0.25, min: 0.1, max: 0.5 } # from the hinge to the strut's eye
  T: 293

ground:
  points: { O: [0, 0], seat: [0.02, -0.18] }

bodies:
  gate: { rod: 1, mass: 18, points: { eye: [b, 0] }, orientation: -30 deg }

joints:
  hinge: { type: revolute, between: [ground.O, gate.a] }

forces:
  strut: { type: spring, between: [ground.seat, gate.eye], actuator: F * T / 293 }

drivers:
  # At constant speed, inertia takes no torque about the hinge, so the effort is the static one.
  hand: { coordinate: hinge.angle, motion: -30 deg + 80 deg * t / 4 }

analysis: { type: kinematics, duration: 4 }

cases:
  cold: { parameters: { T: 253 } }
  hot: { parameters: { T: 333 } }

outputs:
  torque: hand.effort
  effort: rms(torque)
  coldEffort: cold.effort
  hotEffort: hot.effort

minimize: max(cold.effort, hot.effort)

units: { F: N, b: m, T: K, torque: N m, hinge.angle: deg, t: s }
plots: [{ x: hinge.angle, y: torque }]

# A lamp arm that stays wherever it is put. Swing the arm through its range, and choose the spring
# that leaves the hand the least torque to supply.
#
# A spring of zero rest length, from a point b above the pivot to a point d along the arm, balances
# the arm at every angle if k = m g a / (b d), where a is the distance to the centre of mass.
# That is 0.9 * 9.81 * 0.35 / (0.08 * 0.12) = 321.89 N/m. Try a real spring: --set slack=0.02.
#
# Units: metres, kilograms and seconds.
name: Spring-balanced lamp arm
gravity: [0, -9.81]

parameters:
  k: { value: 150, min: 10, max: 1000 }
  slack: 0 # the spring's rest length
  m: 0.9 # arm and lamp together
  a: 0.35
  b: 0.08
  d: 0.12

ground:
  points: { O: [0, 0], anchor: [0, b] }

bodies:
  arm:
    mass: m
    center: [a, 0]
    inertia: 0.02
    points: { root: [0, 0], eye: [d, 0], lamp: [0.45, 0] }
    orientation: -30 deg

joints:
  pivot: { type: revolute, between: [ground.O, arm.root] }

forces:
  spring: { type: spring, between: [ground.anchor, arm.eye], stiffness: k, restLength: slack }

drivers:
  # At constant speed, inertia takes no torque about the pivot, so the effort is the static one.
  hand: { coordinate: pivot.angle, motion: -30 deg + 100 deg * t }

analysis: { type: kinematics, duration: 1 }

outputs:
  torque: hand.effort
  worstTorque: peak(abs(torque))

minimize: mean(torque^2)

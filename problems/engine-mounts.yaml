# An engine on three rubber mounts. Choose the mounts and their places so that the least torque
# reaches the chassis at idle, where four cylinders at 750 rpm fire 25 times a second.
#
# Soft mounts isolate best. They are held back by the lowest mode, which must stay clear of the
# body's own, by the engine's roll under full torque, and by its shake over the road.
#
# Units: metres, kilograms and seconds. x is along the crankshaft, and z is up.
name: Engine mounts
gravity: [0, 0, -9.81]

parameters:
  kFront: { value: 2.5e5, min: 5e4, max: 8e5 } # vertical stiffness of each front mount
  kRear: { value: 2.5e5, min: 5e4, max: 8e5 }
  shear: { value: 0.8, min: 0.3, max: 1.5 } # horizontal over vertical stiffness
  loss: { value: 0.003, min: 0.001, max: 0.008 } # damping over stiffness
  track: { value: 0.25, min: 0.12, max: 0.35 } # from the middle to each front mount
  drop: { value: 0.1, min: 0, max: 0.2 } # of the front mounts, below the centre of mass
  idle: 25

ground:
  points: { O: [0, 0, 0] }

bodies:
  chassis:
    mass: 1000
    inertia: 500
    points: { left: [0.25, track, -drop], right: [0.25, -track, -drop], rear: [-0.5, 0, -0.1] }
  engine:
    mass: 180
    inertia: [6, 14, 11]
    points: { left: [0.25, track, -drop], right: [0.25, -track, -drop], rear: [-0.5, 0, -0.1] }

joints:
  heave: { type: prismatic, between: [ground.O, chassis.center], axis: [0, 0, 1] }

drivers:
  road: { coordinate: heave.travel, motion: 0 }

forces:
  left:
    type: bushing
    between: [chassis.left, engine.left]
    stiffness: kFront * [shear, shear, 1]
    damping: loss * kFront * [shear, shear, 1]
  right:
    type: bushing
    between: [chassis.right, engine.right]
    stiffness: kFront * [shear, shear, 1]
    damping: loss * kFront * [shear, shear, 1]
  rear:
    type: bushing
    between: [chassis.rear, engine.rear]
    stiffness: kRear * [shear, shear, 1]
    damping: loss * kRear * [shear, shear, 1]
  # It applies nothing. It is there as the input of the responses: a torque about the crankshaft.
  firing: { type: effort, coordinate: roll, value: 0 }

analysis: { type: statics }

outputs:
  roll: asin(rotate(engine, [0, 1, 0]).z)
  lowest: frequency(1)
  highest: frequency(6)
  sag: -engine.center.z
  rollAtFullTorque: 700 * response(roll, firing, 0)
  shake: peakResponse(engine.center.z, road, 2, 20) # the engine's motion over the chassis's

# The share of the firing torque that reaches the chassis.
minimize: response(heave.torque.x, firing, idle)

constraints:
  aboveBody: lowest >= 6
  belowIdle: highest <= idle / sqrt(2)
  clearance: rollAtFullTorque <= 4 deg
  calm: shake <= 5

units:
  { kFront: N/m, kRear: N/m, track: m, drop: m, sag: m, lowest: Hz, highest: Hz, idle: Hz, t: s,
    roll: deg, rollAtFullTorque: deg }

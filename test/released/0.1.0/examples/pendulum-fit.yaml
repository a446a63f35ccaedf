# Find a pendulum's inertia and bearing friction from a record of its swing. The release angle and
# speed are fitted too, since the first rows are as noisy as the rest.
#
# The data is generated, not measured: J = 0.0025, friction = 0.004, angle0 = 1.2 and rate0 = 0,
# with noise of 0.005 rad. The fit should find these values within a few standard errors.
#
# Units: metres, kilograms and seconds.
name: Inertia and friction of a pendulum, fitted to generated data
gravity: [0, -9.81]

parameters:
  J: { value: 0.004, min: 0.0005, max: 0.01 } # about the centre of mass
  friction: { value: 0.01, min: 0, max: 0.05 } # torque for each rad/s
  angle0: { value: 1.1, min: 0.8, max: 1.5 }
  rate0: { value: 0.2, min: -1, max: 1 }

data:
  swing: pendulum-swing.csv # the columns t and angle

ground:
  points: { O: [0, 0] }

bodies:
  # The arm hangs straight down at an angle of zero.
  arm: { mass: 0.5, center: [0, -0.2], inertia: J, points: { pivot: [0, 0] }, orientation: 1.1 }

joints:
  hinge: { type: revolute, between: [ground.O, arm.pivot] }

forces:
  bearing: { type: torsion, joint: hinge, damping: friction }

initial:
  hinge.angle: angle0
  der(hinge.angle): rate0

analysis: { duration: 5 }

outputs:
  angle: hinge.angle

# The sum over the rows of (simulated - recorded)^2.
minimize: misfit(angle, swing.angle)

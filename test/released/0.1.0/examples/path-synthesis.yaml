# Size a four-bar so that a point on its coupler passes through five given points, one for each
# 15 degrees of the crank. This is a standard test case of linkage synthesis; it is among those
# compared in doi:10.3390/sym14020381.
name: Four-bar through five points with prescribed timing

parameters:
  r1: { value: 4, min: 0.5, max: 50 } # frame
  r2: { value: 1.5, min: 0.5, max: 50 } # crank
  r3: { value: 4, min: 0.5, max: 50 } # coupler
  r4: { value: 3.5, min: 0.5, max: 50 } # rocker
  px: { value: 2, min: -50, max: 50 } # the tracing point, along the coupler and across it
  py: { value: 1.5, min: -50, max: 50 }

ground:
  points: { O: [0, 0], Q: [r1, 0] }

bodies:
  crank: { rod: r2, orientation: 30 deg }
  coupler: { rod: r3, points: { P: [px, py] }, position: [1.3, 0.75], orientation: 43 deg }
  rocker: { rod: r4, position: [r1, 0], orientation: 86 deg }

joints:
  shaft: { type: revolute, between: [ground.O, crank.a] }
  pin: { type: revolute, between: [crank.b, coupler.a] }
  knee: { type: revolute, between: [coupler.b, rocker.b] }
  pivot: { type: revolute, between: [ground.Q, rocker.a] }

drivers:
  # Time counts the points: the first is at t = 0 and the last at t = 4.
  motor: { coordinate: shaft.angle, motion: 30 deg + 15 deg * t }

analysis: { type: kinematics, duration: 4 }

outputs:
  P: coupler.P

# The sum of the squared distances. For many points, put them in a data file and use misfit.
minimize: >
  norm2(at(P, 0) - [3, 3]) +
  norm2(at(P, 1) - [2.759, 3.363]) +
  norm2(at(P, 2) - [2.372, 3.663]) +
  norm2(at(P, 3) - [1.890, 3.862]) +
  norm2(at(P, 4) - [1.355, 3.943])

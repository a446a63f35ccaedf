# A walking linkage: a crank-rocker whose foot should move along a straight, level line at
# constant speed for half of each turn of the crank.
#
#   linkgrad check four-bar.yaml                find mistakes and assemble
#   linkgrad optimize four-bar.yaml --out best  find the best lengths; open best/report.html
#
# Units are yours to choose; here they are millimetres and seconds. Angles are radians, or "30 deg".
name: Four-bar that traces a straight line

parameters:
  # With { value, min, max } a parameter is a design variable, which optimize may change.
  frame: { value: 50, min: 30, max: 100 }
  couplerLength: { value: 60, min: 30, max: 100 }
  rockerLength: { value: 55, min: 30, max: 100 }
  footAlong: { value: 100, min: 50, max: 200 }
  footAcross: { value: 10, min: -50, max: 50 }
  # A number or an expression stays as it is.
  crankLength: 20
  stride: 80

ground:
  points: { O: [0, 0], Q: [frame, 0] }

bodies:
  # "rod: L" is a bar with the ends a = [0, 0] and b = [L, 0] in its own frame.
  # Position and orientation are rough guesses. They pick the way in which the loop closes.
  crank: { rod: crankLength, orientation: 90 deg }
  coupler:
    points: { a: [0, 0], b: [couplerLength, 0], foot: [footAlong, footAcross] }
    position: [0, 20]
    orientation: -80 deg
  rocker: { rod: rockerLength, position: [frame, 0], orientation: -135 deg }

joints:
  # A revolute joint turns about z, unless it is given an axis.
  shaft: { type: revolute, between: [ground.O, crank.a] }
  pin: { type: revolute, between: [crank.b, coupler.a] }
  knee: { type: revolute, between: [coupler.b, rocker.b] }
  pivot: { type: revolute, between: [ground.Q, rocker.a] }

drivers:
  # Half a turn in one second: the part of the cycle with the foot on the ground.
  motor: { coordinate: shaft.angle, motion: 90 deg + 180 deg * t }

# Kinematics follows the drivers and needs no masses. Dynamics, the default, follows the forces.
analysis: { type: kinematics, duration: 1 }

outputs:
  # Signals change over time.
  foot: coupler.foot
  target: "initial(foot) + [stride * t, 0]"
  # Results reduce a signal to one value: rms, mean, integral, peak, trough, final, at.
  pathError: rms(norm(foot - target))
  bobbing: peak(foot.y) - trough(foot.y)

minimize: pathError

constraints:
  # The crank must turn fully, with 5 mm to spare where the loop is most stretched and most folded.
  stretched: frame + crankLength + 5 <= couplerLength + rockerLength
  folded: (couplerLength - rockerLength)^2 <= (frame - crankLength - 5)^2

# A governor is set spinning. Its balls fly out and lift the slider against two stiff, heavily damped
# struts. The dimensions are those of the IFToMM multibody benchmark of the same name.
#
# The struts make the equations stiff. The default integrator notices, and changes to an implicit
# method by itself. The objective asks for the ball mass that brings the slider to a given height.
#
# Units: metres, kilograms and seconds.
name: Flyball governor
gravity: [0, 0, -9.81]

parameters:
  ball: { value: 5, min: 2, max: 8 } # the mass of each ball
  k: 8.0e+5
  c: 4.0e+4
  wantedHeight: 0.618
  along: 0.3 * 0.0002 / 12 # inertias of a bar of 1 m by 1 cm by 1 cm
  across: 0.3 * 1.0001 / 12

ground:
  points: { O: [0, 0, 0] }

bodies:
  shaft:
    mass: 0.3
    center: [0, 0, 0.5]
    inertia: [across, across, along]
    points: { foot: [0, 0, 0], right: [0.05, 0, 1], left: [-0.05, 0, 1] }
  slider:
    mass: 3
    inertia: 0.005
    points: { right: [0.05, 0, 0], left: [-0.05, 0, 0] }
    position: [0, 0, 0.5]
  arm1:
    mass: 0.3
    center: [0.5, 0, 0]
    inertia: [along, across, across]
    points: { root: [0, 0, 0], tip: [1, 0, 0] }
    position: [0.05, 0, 1]
    orientation: { axis: [0, 1, 0], angle: 30 deg }
  arm2:
    mass: 0.3
    center: [-0.5, 0, 0]
    inertia: [along, across, across]
    points: { root: [0, 0, 0], tip: [-1, 0, 0] }
    position: [-0.05, 0, 1]
    orientation: { axis: [0, 1, 0], angle: -30 deg }
  # Point masses, fixed to the arms' tips.
  ball1: { mass: ball, position: [0.92, 0, 0.5], orientation: { axis: [0, 1, 0], angle: 30 deg } }
  ball2: { mass: ball, position: [-0.92, 0, 0.5], orientation: { axis: [0, 1, 0], angle: -30 deg } }

joints:
  bearing: { type: revolute, between: [ground.O, shaft.foot] }
  sleeve: { type: prismatic, between: [shaft.foot, slider.center] }
  hinge1: { type: revolute, between: [shaft.right, arm1.root], axis: [0, 1, 0] }
  hinge2: { type: revolute, between: [shaft.left, arm2.root], axis: [0, 1, 0] }
  weld1: { type: fixed, between: [arm1.tip, ball1.center] }
  weld2: { type: fixed, between: [arm2.tip, ball2.center] }

forces:
  strut1: { type: spring, between: [slider.right, arm1.center], stiffness: k, damping: c, restLength: 0.5 }
  strut2: { type: spring, between: [slider.left, arm2.center], stiffness: k, damping: c, restLength: 0.5 }

initial:
  bearing.angle: 0
  sleeve.travel: 0.5
  hinge1.angle: 30 deg
  hinge2.angle: -30 deg
  der(bearing.angle): 2 * pi

analysis: { duration: 10 }

outputs:
  height: sleeve.travel
  spin: der(bearing.angle)
  finalHeight: final(height)

minimize: (finalHeight - wantedHeight)^2

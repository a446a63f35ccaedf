# A crank turns about x and drives a slider along x, through a rod with a ball joint at one end and a
# universal joint at the other. It is started with a push and then runs under gravity alone.
# The dimensions are those of the IFToMM multibody benchmark of the same name.
#
# The objective is the load on the ball joint: see which dimension it is most sensitive to with
#   linkgrad gradient spatial-slider-crank.yaml
#
# Units: metres, kilograms and seconds.
name: Spatial slider-crank
gravity: [0, 0, -9.81]

parameters:
  crankLength: { value: 0.08, min: 0.05, max: 0.1 }
  rodLength: { value: 0.3, min: 0.28, max: 0.4 }
  sliderMass: { value: 2, min: 1, max: 3 }
  speed: 6 # of the crank at the start, rad/s

ground:
  points: { A: [0, 0.1, 0.12], O: [0, 0, 0] }

bodies:
  crank:
    mass: 0.12
    center: [0, 0, crankLength / 2]
    inertia: [1.0e-4, 1.0e-4, 1.0e-5] # about the body's x, y and z
    points: { A: [0, 0, 0], B: [0, 0, crankLength] }
    position: [0, 0.1, 0.12]
  rod:
    mass: 0.5
    center: [rodLength / 2, 0, 0]
    inertia: [4.0e-4, 4.0e-3, 4.0e-3]
    points: { B: [0, 0, 0], C: [rodLength, 0, 0] }
    position: [0, 0.1, 0.2]
    orientation: [0.889, -0.21, 0.397, -0.094] # Euler parameters; { axis, angle } serves too
  slider: { mass: sliderMass, inertia: 1.0e-4, position: [0.2, 0, 0] }

joints:
  hinge: { type: revolute, between: [ground.A, crank.A], axis: [1, 0, 0] }
  ball: { type: spherical, between: [crank.B, rod.B] }
  # The rod's y axis stays perpendicular to the slider's x axis.
  yoke: { type: universal, between: [rod.C, slider.center], axis: [0, 1, 0], axis2: [1, 0, 0] }
  guide: { type: prismatic, between: [ground.O, slider.center], axis: [1, 0, 0] }

initial:
  hinge.angle: 0
  der(hinge.angle): speed

analysis: { duration: 5 }

outputs:
  travel: guide.travel
  load: norm(ball.force)
  finalTravel: final(travel)

minimize: rms(load)

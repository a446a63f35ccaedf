# The left front corner of a car, in three dimensions. As the wheel rises and falls, the links turn
# it a little: that is bump steer, and camber change. Move the hard points to keep both small.
#
# Axes: x forward, y to the left, z up. Units: millimetres.
name: Double wishbone with little bump steer and camber change

parameters:
  rackY: { value: 380, min: 300, max: 480 } # the tie rod's inner ball joint
  rackZ: { value: 250, min: 200, max: 300 }
  upperY: { value: 450, min: 400, max: 500 } # the upper arm's pivot axis
  upperZ: { value: 410, min: 380, max: 460 }
  stroke: 70 # wheel travel either way from ride height

  # The hard points at ride height.
  lowerFrontPivot: [150, 340, 170]
  lowerRearPivot: [-200, 340, 170]
  lowerBallJoint: [10, 720, 160]
  upperFrontPivot: [100, upperY, upperZ]
  upperRearPivot: [-140, upperY, upperZ]
  upperBallJoint: [-20, 680, 450]
  rackEnd: [130, rackY, rackZ]
  steeringBallJoint: [130, 730, 250]
  wheelCenter: [0, 780, 310]

# Every body's frame starts on the global frame, so all points are given as they stand on the drawing.
ground:
  points: { lowerFront: lowerFrontPivot, upperFront: upperFrontPivot, rack: rackEnd }

bodies:
  lowerArm:
    points: { front: lowerFrontPivot, rear: lowerRearPivot, ball: lowerBallJoint }
  upperArm:
    points: { front: upperFrontPivot, rear: upperRearPivot, ball: upperBallJoint }
  upright:
    center: wheelCenter
    points: { lower: lowerBallJoint, upper: upperBallJoint, steering: steeringBallJoint }

joints:
  lowerHinge:
    type: revolute
    between: [ground.lowerFront, lowerArm.front]
    axis: lowerFrontPivot - lowerRearPivot
  upperHinge:
    type: revolute
    between: [ground.upperFront, upperArm.front]
    axis: upperFrontPivot - upperRearPivot
  lowerBall: { type: spherical, between: [lowerArm.ball, upright.lower] }
  upperBall: { type: spherical, between: [upperArm.ball, upright.upper] }
  # A link with a ball joint at each end only keeps a distance.
  tieRod:
    type: distance
    between: [ground.rack, upright.steering]
    length: distance(rackEnd, steeringBallJoint)

drivers:
  # From ride height up to full bump, down to full rebound, and back.
  lift: { coordinate: upright.center.z, motion: wheelCenter.z + stroke * sin(2 * pi * t) }

analysis: { type: kinematics, duration: 1 }

outputs:
  travel: upright.center.z - wheelCenter.z
  spindle: "rotate(upright, [0, 1, 0])" # the wheel's axis, pointing outward
  toe: atan2(spindle.x, spindle.y) / deg # in degrees; positive is toe-in
  camber: -asin(spindle.z) / deg # in degrees; negative is the top leaning in
  bumpSteer: rms(toe)
  camberChange: rms(camber)

# A degree of toe upsets the car far more than a degree of camber.
minimize: (10 * bumpSteer)^2 + camberChange^2

units: { rackY: mm, rackZ: mm, upperY: mm, upperZ: mm, stroke: mm, travel: mm }
plots:
  - { x: travel, y: toe, title: Bump steer in degrees }
  - { x: travel, y: camber, title: Camber change in degrees }

# One leg of Theo Jansen's walking machines, with his published lengths as the start. A crank drives
# two four-bars, which move the foot. Make the foot's path flatter while it is on the ground, with
# no shorter a stride and no lower a step.
#
# The linkage can be assembled in eight ways. The guess for the foot picks the one that walks.
# The stance is the first half of the crank's turn, and the search also chooses where it begins.
#
# Units: any length; a turn takes one unit of time.
name: Jansen's leg

parameters:
  b: { value: 41.5, min: 37, max: 46 }
  c: { value: 39.3, min: 35, max: 44 }
  f: { value: 39.4, min: 35, max: 44 }
  h: { value: 65.7, min: 60, max: 72 }
  j: { value: 50, min: 45, max: 55 }
  k: { value: 61.9, min: 56, max: 68 }
  touchDown: { value: -80 deg, min: -130 deg, max: -30 deg } # the crank's angle
  a: 38
  d: 40.1
  e: 55.8
  g: 36.7
  i: 49
  l: 7.8
  m: 15
  stance: 0.5
  # The third corners of the two triangles, from their sides.
  hipX: (b^2 + d^2 - e^2) / (2 * b)
  footX: (g^2 + i^2 - h^2) / (2 * g)

ground:
  points: { O: [0, 0], P: [-a, -l] }

bodies:
  crank: { rod: m }
  upper: { rod: j }
  lower: { rod: k }
  hip: { points: { P: [0, 0], B: [b, 0], D: [hipX, sqrt(d^2 - hipX^2)] } }
  inner: { rod: c }
  outer: { rod: f }
  foot: { points: { C: [0, 0], E: [g, 0], F: [footX, sqrt(i^2 - footX^2)] } }

joints:
  shaft: { type: revolute, between: [ground.O, crank.a] }
  upperPin: { type: revolute, between: [crank.b, upper.a] }
  lowerPin: { type: revolute, between: [crank.b, lower.a] }
  top: { type: revolute, between: [upper.b, hip.B] }
  hipPivot: { type: revolute, between: [ground.P, hip.P] }
  innerPivot: { type: revolute, between: [ground.P, inner.a] }
  knee: { type: revolute, between: [inner.b, lower.b] }
  back: { type: revolute, between: [hip.D, outer.a] }
  heel: { type: revolute, between: [outer.b, foot.E] }
  ankle: { type: revolute, between: [inner.b, foot.C] }

guess: { foot.F: [-67, -90] }

drivers:
  motor: { coordinate: shaft.angle, motion: touchDown + 2 * pi * t }

analysis: { type: kinematics, duration: 1 }

outputs:
  F: foot.F
  bob: peak(F.y, 0, stance) - trough(F.y, 0, stance) # how far the body rises and falls
  stride: at(F.x, stance) - initial(F.x)
  stepHeight: peak(F.y) - mean(F.y, 0, stance)

minimize: std(F.y, 0, stance)

constraints:
  long: stride >= 65
  high: stepHeight >= 22
  # No joint that carries the drive comes within 10° of a dead centre.
  topAngle: trough(abs(sin(top.angle))) >= sin(10 deg)
  kneeAngle: trough(abs(sin(knee.angle))) >= sin(10 deg)
  heelAngle: trough(abs(sin(heel.angle))) >= sin(10 deg)

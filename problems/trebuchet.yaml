# A trebuchet with a hinged counterweight. Choose the short arm, the sling and the moment of
# release for the longest throw.
#
# The stone slides along the field, lifts off, is let go by the sling, flies and lands. The gradient
# goes through each of these events. `linkgrad simulate trebuchet.yaml` lists them.
#
# Units: metres, kilograms, seconds and radians.
name: Trebuchet for range
gravity: [0, -9.81]

parameters:
  short: { value: 0.5, min: 0.3, max: 0.7 }
  slingLength: { value: 1.6, min: 1.2, max: 2 }
  letGo: { value: 0.6, min: 0.2, max: 1.2 } # the sling's angle behind the arm at release
  long: 2
  cocked: 0.75 # the long arm starts this far below level

ground:
  points: { O: [0, 1.5] }

bodies:
  beam: { rod: [[-long, 0], [short, 0]], mass: 6, points: { hub: [0, 0] }, orientation: cocked }
  weight: { mass: 100, center: [0, -0.5], points: { eye: [0, 0] } }
  stone: { mass: 1, inertia: 0.001, position: [0.1, 0] }

joints:
  axle: { type: revolute, between: [ground.O, beam.hub] }
  hanger: { type: revolute, between: [beam.b, weight.eye] }
  flat: { type: planar, between: [ground.O, stone.center] }
  sling: { type: distance, between: [beam.a, stone.center], length: slingLength, until: opens >= cos(letGo) }

contacts:
  field: { gap: stone.center.y }

initial: { axle.angle: cocked, weight.angle: 0, stone.center.y: 0 }

analysis: { duration: 30, until: field.closed and stone.center.x > 5 }

outputs:
  opens: dot(stone.center - beam.a, beam.a - beam.hub) / (slingLength * long)
  release: when(opens >= cos(letGo))
  range: final(stone.center.x)

maximize: range

units: { short: m, slingLength: m, long: m, letGo: deg, cocked: deg, stone.center: m, t: s }

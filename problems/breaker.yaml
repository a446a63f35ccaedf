# A circuit breaker, closed by a spring through a crank and a link. Choose the spring and a dashpot
# that acts over the last part of the stroke, so that it closes soon without striking hard.
#
# `when` gives the first touch, whatever bounces follow, and a reading at that time is the value just
# before the impact.
#
# Units: metres, kilograms, seconds and radians.
name: Breaker for closing time
parameters:
  k: { value: 30, min: 5, max: 80 } # the closing spring
  c: { value: 300, min: 0, max: 900 } # the dashpot
  reach: { value: 0.01, min: 0.001, max: 0.02 } # the gap at which the dashpot engages

ground:
  points: { O: [0, 0] }

bodies:
  crank: { rod: 0.05, mass: 0.4, orientation: 100 deg }
  link: { rod: 0.15, mass: 0.3, position: [0, 0.05], orientation: -20 deg }
  pole: { mass: 1.5, position: [0.13, 0] }

joints:
  shaft: { type: revolute, between: [ground.O, crank.a] }
  knee: { type: revolute, between: [crank.b, link.a] }
  wrist: { type: revolute, between: [link.b, pole.center] }
  guide: { type: prismatic, between: [ground.O, pole.center], axis: [1, 0, 0] }

contacts:
  tips: { gap: 0.185 - guide.travel, restitution: 0.3 }

forces:
  spring: { type: torsion, joint: shaft, stiffness: k, restAngle: 0 }
  dashpot: { type: effort, coordinate: guide.travel, value: "if(tips.gap < reach, -c * der(guide.travel), 0)" }
  seal: { type: friction, coordinate: guide.travel, limit: 15, static: 25 }

initial: { shaft.angle: 100 deg }

analysis: { duration: 0.2 }

outputs:
  gap: tips.gap
  closing: when(tips.closed)
  strike: at(der(guide.travel), closing)
  rebound: peak(gap, closing, 0.2)

minimize: closing

constraints:
  gently: strike <= 1.5

units: { k: N m/rad, c: N s/m, reach: m, gap: m, der(guide.travel): m/s, t: s }

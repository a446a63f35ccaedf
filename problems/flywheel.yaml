# A motor drives a pump's ram through a slider-crank. The load comes twice in each turn, so the shaft
# speeds up and slows down. Find the lightest flywheel that keeps its speed within five per cent.
#
# The analysis is periodic: it finds the turn that repeats, without running the machine up to speed.
# The speed under "initial" is only a guess.
#
# Units: metres, kilograms and seconds.
name: Lightest flywheel for a steady speed

parameters:
  J: { value: 0.5, min: 0.01, max: 2 } # the flywheel's inertia
  load: 30 # the force on the ram for each m/s

ground:
  points: { O: [0, 0] }

bodies:
  wheel: { mass: 1, inertia: J }
  crank: { rod: 0.1 }
  rod: { rod: 0.4, position: [0.1, 0] }
  ram: { mass: 8, position: [0.5, 0] }

joints:
  shaft: { type: revolute, between: [ground.O, wheel.center] }
  key: { type: fixed, between: [wheel.center, crank.a] }
  pin: { type: revolute, between: [crank.b, rod.a] }
  wrist: { type: revolute, between: [rod.b, ram.center] }
  guide: { type: prismatic, between: [ground.O, ram.center], axis: [1, 0, 0] }

curves:
  torque: { x: [0, 20, 60], y: [14, 10, -10], shape: linear } # of the motor, by its speed

forces:
  motor: { type: torsion, joint: shaft, actuator: torque(speed) }
  pump: { type: effort, coordinate: guide.travel, value: -load * der(guide.travel) }

initial: { shaft.angle: 0, der(shaft.angle): 30 }

analysis: { type: periodic, cycle: shaft.angle }

outputs:
  speed: der(shaft.angle)
  period: final(t)
  ripple: (peak(speed) - trough(speed)) / mean(speed)

minimize: J

constraints:
  steady: ripple <= 0.05

units: { J: kg m², speed: rpm, shaft.angle: deg, t: s }
plots: [{ x: shaft.angle, y: speed }]

# Four bars hang in a closed chain between two pivots, held by two springs. Released from rest,
# the chain swings. Find the design in which its lowest point stays where it starts: a balance of
# the springs against gravity, for which the objective is zero.
#
# Units: metres, kilograms and seconds.
name: Five-bar linkage with two springs
gravity: [0, -9.81]

parameters:
  L01: { value: sqrt(5), min: 1, max: 4 } # rest lengths of the springs
  L02: { value: sqrt(4.25), min: 1, max: 4 }
  m1: { value: 1, min: 0.5, max: 2 } # mass of the first bar
  x1: { value: sqrt(2) / 2, min: 0.3, max: 1.1 } # its centre of mass, from the pivot
  L1: { value: sqrt(2), min: 1.2, max: 1.6 } # its length
  L2: sqrt(3.25)
  L4: sqrt(2)

ground:
  points: { A: [-0.5, 0], B: [0.5, 0] }

bodies:
  # Position and orientation are rough guesses; assembly makes the joints hold exactly.
  bar1:
    mass: m1
    center: [x1, 0]
    inertia: 1 / 6
    points: { a: [0, 0], b: [L1, 0] }
    position: [-0.5, 0]
    orientation: -135 deg
  # A rod is a uniform bar from its point a to its point b. Its centre and inertia follow.
  bar2: { rod: L2, mass: 1.5, position: [-1.5, -1], orientation: -34 deg }
  bar3: { rod: L2, mass: 1.5, position: [0, -2], orientation: 34 deg }
  bar4: { rod: L4, mass: 1, position: [1.5, -1], orientation: 135 deg }

joints:
  pinA: { type: revolute, between: [ground.A, bar1.a] }
  pin1: { type: revolute, between: [bar1.b, bar2.a] }
  pin2: { type: revolute, between: [bar2.b, bar3.a] }
  pin3: { type: revolute, between: [bar3.b, bar4.a] }
  pinB: { type: revolute, between: [ground.B, bar4.b] }

forces:
  spring1: { type: spring, between: [ground.B, bar1.b], stiffness: 100, restLength: L01 }
  spring2: { type: spring, between: [ground.B, bar2.b], stiffness: 100, restLength: L02 }

# The chain has two freedoms. These two equations fix them at t = 0, whatever the lengths.
initial:
  bar2.b.x: 0
  bar2.b.y: -2

analysis: { duration: 5 }

outputs:
  tip: bar2.b
  displacement: integral(norm2(tip - initial(tip)))
  speed: integral(norm2(der(tip)))
  acceleration: integral(norm2(der(der(tip))))

minimize: displacement

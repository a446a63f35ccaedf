# A motor turns a crank-rocker at constant speed, and its torque swings as the links rise, fall and
# reverse. A spring can store that energy and give it back. Choose the spring and two link lengths
# for the least RMS torque, which is what heats the motor.
#
# Units: metres, kilograms and seconds.
name: Crank-rocker with a spring that evens out the motor torque
gravity: [0, -9.81]

parameters:
  coupler: { value: 0.35, min: 0.3, max: 0.45 }
  rocker: { value: 0.25, min: 0.2, max: 0.35 }
  k: { value: 100, min: 0, max: 2000 }
  rest: { value: 0.2, min: 0.05, max: 0.5 }
  speed: 4 * pi # two turns a second

ground:
  points: { O: [0, 0], Q: [0.3, 0], anchor: [0.6, 0.3] }

bodies:
  # All three are cut from bar of 3 kg/m, so mass and inertia follow the length.
  crank: { rod: 0.1, massPerLength: 3 }
  link: { rod: coupler, massPerLength: 3, position: [0.1, 0], orientation: 45 deg }
  lever: { rod: rocker, massPerLength: 3, position: [0.3, 0], orientation: 80 deg }

joints:
  shaft: { type: revolute, between: [ground.O, crank.a] }
  pin: { type: revolute, between: [crank.b, link.a] }
  knee: { type: revolute, between: [link.b, lever.b] }
  pivot: { type: revolute, between: [ground.Q, lever.a] }

drivers:
  motor: { coordinate: shaft.angle, motion: speed * t }

forces:
  spring: { type: spring, between: [ground.anchor, lever.b], stiffness: k, restLength: rest }

# One turn. With masses, kinematics also gives the drivers' efforts and the joints' forces.
analysis: { type: kinematics, duration: 2 * pi / speed }

outputs:
  torque: motor.effort
  shaking: rms(norm(shaft.force + pivot.force)) # the load on the two bearings together

minimize: rms(torque)

# An eccentric cam under a flat-faced rocker, at 3,000 revolutions a minute. Choose the return spring
# for the least peak force between them, while the rocker never lifts.
#
# The constraint keeps a margin, since the force of an open contact is zero and shows no way back.
# To see the rocker fly: linkgrad simulate cam.yaml --set preload=0.5
#
# Units: metres, kilograms, seconds and radians.
name: Cam whose follower must not lift
parameters:
  k: { value: 20, min: 5, max: 60 }
  preload: { value: 8, min: 0, max: 20 } # the spring's torque with the rocker level
  eccentricity: 0.004
  radius: 0.02

ground:
  points: { O: [0, 0], pivot: [-0.06, radius] }

bodies:
  cam: { mass: 0.3, inertia: 6e-5, center: [eccentricity, 0], points: { axle: [0, 0] } }
  rocker: { rod: 0.09, mass: 0.25 }

joints:
  shaft: { type: revolute, between: [ground.O, cam.axle] }
  hinge: { type: revolute, between: [ground.pivot, rocker.a] }

contacts:
  face: { gap: "dot(rocker.a - cam.center, rotate(rocker, [0, 1, 0])) - radius" }

forces:
  spring: { type: torsion, joint: hinge, stiffness: k, restAngle: -preload / k }

drivers:
  motor: { coordinate: shaft.angle, motion: 100 * pi * t }

initial: { face.gap: 0, der(face.gap): 0 }

analysis: { duration: 0.02 }

outputs:
  force: face.force
  lift: hinge.angle

minimize: peak(force)

constraints:
  touching: trough(force) >= 20

units: { k: N m/rad, preload: N m, force: N, lift: deg, shaft.angle: deg, t: s }
plots: [{ x: shaft.angle, y: force }]

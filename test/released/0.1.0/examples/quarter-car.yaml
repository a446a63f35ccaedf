# One corner of a car drives over a rough road. Choose the spring and the damper for the smoothest
# ride. A softer suspension rides better but moves more, so the limit on travel decides.
#
#   linkgrad modes quarter-car.yaml   shows body bounce and wheel hop
#
# Units: metres, kilograms and seconds.
name: Quarter-car suspension, tuned for ride
gravity: [0, -9.81]

parameters:
  k: { value: 25000, min: 12000, max: 60000 } # spring, N/m; a softer one would sag under load
  c: { value: 2500, min: 300, max: 6000 } # damper, N s/m
  bodyMass: 320
  wheelMass: 40
  tyreStiffness: 200000
  wheelHeight: 0.3 # at rest, under the car's weight
  bodyHeight: 0.7
  travelLimit: 0.045 # either way from rest

data:
  # The height of the road under the tyre, over time. It is generated, not measured.
  road: quarter-car-road.csv

ground:
  points: { O: [0, 0] }

bodies:
  # The patch is where the tyre meets the road. It needs no mass, since a driver moves it.
  patch: {}
  wheel: { mass: wheelMass, position: [0, wheelHeight] }
  body: { mass: bodyMass, position: [0, bodyHeight] }

joints:
  patchGuide: { type: prismatic, between: [ground.O, patch.center], axis: [0, 1, 0] }
  wheelGuide: { type: prismatic, between: [ground.O, wheel.center], axis: [0, 1, 0] }
  bodyGuide: { type: prismatic, between: [ground.O, body.center], axis: [0, 1, 0] }

drivers:
  surface: { coordinate: patchGuide.travel, motion: road.height }

forces:
  # Each spring is preloaded by the weight on it, so that the ride height does not depend on k.
  tyre:
    type: spring
    between: [patch.center, wheel.center]
    stiffness: tyreStiffness
    restLength: wheelHeight + (bodyMass + wheelMass) * 9.81 / tyreStiffness
  strut:
    type: spring
    between: [wheel.center, body.center]
    stiffness: k
    damping: c
    restLength: bodyHeight - wheelHeight + bodyMass * 9.81 / k

initial:
  wheel.center.y: wheelHeight
  body.center.y: bodyHeight

analysis: { duration: 6 }

outputs:
  acceleration: der(der(body.center.y))
  travel: bodyHeight - wheelHeight - strut.length # positive in compression
  ride: rms(acceleration)
  compression: peak(travel)
  extension: -trough(travel)
  leastTyreLoad: trough(-tyre.tension) # below zero, a real tyre would leave the road

minimize: ride

constraints:
  bumpStop: compression <= travelLimit
  reboundStop: extension <= travelLimit

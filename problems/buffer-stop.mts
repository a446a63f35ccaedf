// A trolley runs into a hydraulic buffer. Size the buffer so that it stops the trolley within its stroke
// with the least peak force. The buffer's force law is a TypeScript function, and its derivatives are automatic.
//
// No buffer can do better than a constant force over the whole stroke: m v² / (2 stroke) = 4000 N.
//
// Run it in a project that has linkgrad installed:
//
//   npx tsx buffer-stop.mts
//
// Units: metres, kilograms and seconds.
import { compile, type Formula, formula } from 'linkgrad';

/** Oil through an orifice resists with the square of the speed. A tapered pin narrows the orifice along the stroke. */
function buffer(depth: Formula, speed: Formula, drag: Formula, taper: Formula): Formula {
  return formula`${drag} * ${speed} * abs(${speed}) * exp(${taper} * ${depth})`;
}

const problem = compile({
  name: 'Hydraulic buffer stop',
  functions: { buffer },
  parameters: {
    drag: { value: 2000, min: 100, max: 10000 }, // N s²/m², at the start of the stroke
    taper: { value: 2, min: 0, max: 40 }, // 1/m
    mass: 400,
    impactSpeed: 2,
    stroke: 0.2,
  },
  ground: { points: { O: [0, 0], wall: [0.5, 0] } },
  bodies: { trolley: { mass: 'mass' } },
  joints: { rail: { type: 'prismatic', between: ['ground.O', 'trolley.center'], axis: [1, 0, 0] } },
  forces: {
    // The return spring, and beside it the oil, which pushes the two points apart.
    ram: {
      type: 'spring',
      between: ['trolley.center', 'ground.wall'],
      stiffness: 10000,
      restLength: 0.5,
      actuator: 'buffer(rail.travel, der(rail.travel), drag, taper)',
    },
  },
  initial: { 'rail.travel': 0, 'der(rail.travel)': 'impactSpeed' },
  analysis: { duration: 0.5 },
  outputs: { peakForce: 'peak(-ram.tension)', depth: 'peak(rail.travel)' },
  minimize: 'peakForce',
  constraints: { withinStroke: 'depth <= stroke' },
});

const { status, parameters, outputs } = problem.optimize();
console.log(JSON.stringify({ status, drag: parameters.drag, taper: parameters.taper, ...outputs }, null, 2));

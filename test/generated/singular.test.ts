import { Solver } from 'odex';
import { describe, expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { readProblem } from '../../src/node/read/problem.js';
import { expectNear, SCALE } from './property.js';
import {
  changePointFourBar,
  isoscelesSliderCrank,
  parallelograms,
  problemOf,
  reduction,
  slope,
  START_ANGLE,
} from './singular-linkages.js';
import { scale } from './vectors.js';

const TOLERANCES = [1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11];
/** For the ladder in spatial coordinates, whose runs take longest by far: the hardest, but all in a wider search. */
const FEW_TOLERANCES = SCALE > 1 ? TOLERANCES : [1e-11];
const DURATION = 3;

const LINKAGES = [
  ['the double four-bar', parallelograms(2), 2],
  ['a ladder of 12 parallelograms', parallelograms(12), 2, FEW_TOLERANCES],
  ['a slider-crank with equal crank and rod', isoscelesSliderCrank, 4],
  ['a change-point four-bar', changePointFourBar, 5],
];

function energy(linkage, angle, values) {
  const { inertia, potential } = reduction(linkage, angle, values);
  return (inertia * values.speed ** 2) / 2 + potential;
}

const tipAt = (linkage, angle, { size }) => scale(linkage.tip.at(angle), size);

/** The crank never stops, so its energy gives its speed at each angle. */
function freeAngle(linkage, values) {
  const total = energy(linkage, START_ANGLE, values);
  const rate = (_, [angle]) => {
    const { inertia, potential } = reduction(linkage, angle, values);
    return [Math.sqrt((2 * (total - potential)) / inertia)];
  };
  const solver = Object.assign(new Solver(1), {
    absoluteTolerance: 1e-13,
    relativeTolerance: 1e-14,
    maxStepSize: 0.05,
  });
  return solver.solve(rate, 0, [START_ANGLE], DURATION).y[0];
}

/** Each gives a problem, and the exact values of its outputs, in order, as a function of the parameters. */
const ANALYSES = {
  dynamics: (linkage) => ({
    settings: {
      initial: { 'foot0.angle': START_ANGLE, 'der(foot0.angle)': 'speed' },
      analysis: { duration: DURATION },
      outputs: { angle: 'final(foot0.angle)', x: `final(${linkage.tip.text}.x)` },
    },
    exact(values) {
      const angle = freeAngle(linkage, values);
      return [angle, tipAt(linkage, angle, values)[0]];
    },
  }),
  kinematics: (linkage, speed) => {
    const singularTime = (linkage.singularAngle - START_ANGLE) / speed;
    return {
      settings: {
        drivers: { motor: { coordinate: 'foot0.angle', motion: `${START_ANGLE} + speed * t` } },
        analysis: { type: 'kinematics', duration: DURATION },
        outputs: {
          x: `final(${linkage.tip.text}.x)`,
          work: 'integral(motor.effort * speed)',
          whenSingular: `at(${linkage.tip.text}.x + ${linkage.tip.text}.y, ${singularTime})`,
        },
      },
      exact(values) {
        const angle = (t) => START_ANGLE + values.speed * t;
        const work = energy(linkage, angle(DURATION), values) - energy(linkage, START_ANGLE, values);
        const [x, y] = tipAt(linkage, angle(singularTime), values);
        return [tipAt(linkage, angle(DURATION), values)[0], work, x + y];
      },
    };
  },
};

describe.each(LINKAGES)('%s crosses its singular positions', (_, linkage, speed, inSpace = TOLERANCES) => {
  const values = { speed, size: 1, load: 1.3 };

  describe.each(Object.keys(ANALYSES))('in %s', (type) => {
    const { settings, exact } = ANALYSES[type](linkage, speed);
    const of = Object.keys(settings.outputs);
    const exactValues = exact(values);
    const exactSlopes = Object.keys(values).map((name) =>
      slope((shift) => exact({ ...values, [name]: values[name] + shift }), 2e-3),
    );

    it.each(['auto', 'spatial'])(
      'within bounds that follow the tolerance, with %s coordinates',
      (coordinates) => {
        const problem = compile(problemOf(linkage, values, settings));
        for (const tolerance of coordinates === 'spatial' ? inSpace : TOLERANCES) {
          const options = { tolerance, coordinates, maxSteps: 2000 };
          const runs = { simulation: problem.simulate(options) };
          for (const method of ['adjoint', 'tangent'])
            runs[method] = problem.gradient({ ...options, of, method });
          for (const [run, { outputs, gradients }] of Object.entries(runs)) {
            of.forEach((name, i) => {
              const label = `${name} by ${run} at ${tolerance}`;
              expectNear(label, outputs[name], exactValues[i], 300 * tolerance);
              if (!gradients) return;
              const exactGradient = exactSlopes.map((slopes) => slopes[i]);
              expectNear(
                `gradient of ${label}`,
                Object.values(gradients[name]),
                exactGradient,
                1000 * tolerance,
              );
            });
          }
        }
      },
    );
  });
});

it.each(['auto', 'spatial'])(
  "Bricard's loop stays closed over a long run, with %s coordinates",
  async (coordinates) => {
    const bricard = await readProblem(new URL('../cases/bricard.yaml', import.meta.url));
    const gaps = Object.values(bricard.joints).map(
      ({ between: [first, second] }) => `norm2(${first} - ${second})`,
    );
    const { outputs, stats } = compile({
      ...bricard,
      analysis: { duration: 300, coordinates },
      outputs: { ...bricard.outputs, gap: `sqrt(final(${gaps.join(' + ')}))` },
    }).simulate();
    expect(outputs.gap).toBeLessThan(1e-10);
    expect(stats.maxConstraintError).toBeLessThan(1e-9);
    expect(Math.abs(outputs.energyDrift)).toBeLessThan(1e-3);
  },
);

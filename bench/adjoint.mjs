// What an adjoint gradient costs in simulations, with few parameters and with many.
import { compile } from '../dist/index.js';
import { readProblem } from '../dist/node/index.js';
import { duration, figure, printHeading, printTable } from './support/markdown.mjs';
import { chain } from './support/models.mjs';
import { FIVE_BAR, fromRoot } from './support/paths.mjs';
import { bestTime, interleave } from './support/timing.mjs';

const ROUNDS = 7;
const SECONDS_PER_TURN = 0.1;

/** The five-bar with each of its design variables as the mean of 200 new ones. */
function splitVariables(fiveBar) {
  const parameters = { ...fiveBar.parameters };
  for (const [name, variable] of Object.entries(fiveBar.parameters)) {
    if (typeof variable !== 'object') continue;
    const parts = Array.from({ length: 200 }, (_, i) => `${name}_${i}`);
    for (const part of parts) parameters[part] = variable;
    parameters[name] = `(${parts.join(' + ')}) / ${parts.length}`;
  }
  return { ...fiveBar, parameters };
}

/** A chain of 100 bodies, in which the first `count` masses, centres, inertias and ends are design variables. */
function variableChain(count) {
  const definition = chain(100);
  const parameters = { T: definition.parameters.T };
  let made = 0;
  const variable = (value = 0) => {
    if (made === count) return value;
    parameters[`p${made}`] = { value };
    return `p${made++}`;
  };
  const vector = ([x, y, z]) => [x, y, z].map(variable);
  for (const body of Object.values(definition.bodies)) {
    body.mass = variable(1);
    body.center = vector(body.center);
    body.inertia = vector(body.inertia);
    body.points = { ...body.points, b: vector(body.points.b) };
  }
  return { ...definition, parameters };
}

function measure(name, definition) {
  const problem = compile(definition);
  const count = Object.keys(problem.gradient().gradients.objective).length;
  const [simulation, gradient] = interleave(ROUNDS, [
    () => bestTime(SECONDS_PER_TURN, () => problem.simulate()),
    () => bestTime(SECONDS_PER_TURN, () => problem.gradient()),
  ]);
  const ratio = gradient / simulation;
  return [name, figure(count), duration(simulation), duration(gradient), figure(ratio)];
}

printHeading(
  'The cost of an adjoint gradient',
  'Warm calls of `simulate()` and `gradient()` at the default tolerance, assembly included. ' +
    `Times are the least over ${ROUNDS} interleaved rounds.`,
);
const fiveBar = await readProblem(FIVE_BAR);
printTable(
  ['Mechanism', 'Parameters', 'Simulation', 'Gradient', 'Gradient / simulation'],
  [
    measure('Five-bar', fiveBar),
    measure('Five-bar, each variable the mean of 200', splitVariables(fiveBar)),
    measure('Flyball governor, which is stiff', await readProblem(fromRoot('problems/flyball.yaml'))),
    measure('Chain of 100 bodies', variableChain(5)),
    measure('Chain of 100 bodies, ten variables in each', variableChain(1000)),
  ],
);

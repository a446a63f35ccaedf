/** Runs equations through `Solver` directly, with the hooks that mechanisms use. */
import { Solver } from '../../src/ode/solver.js';
import { expressionModel } from '../../src/ode/standalone/expression-model.js';
import { systemOf } from '../../src/ode/standalone/model.js';

export const PENDULUM = {
  initial: { x: 1, v: 0.2 },
  parameters: { k: 4, c: 0.3, a: 0.7 },
  rates: { x: 'v', v: '-k * sin(x) - c * v + a * cos(2 * t)' },
  runningCost: 'x^2 + a * v^2',
};

/** y = 1 / (1 + t²). */
export const BELL = { initial: { y: 1 }, rates: { y: '-2 * t * y^2' }, runningCost: 'y' };

/** The largest difference, relative to the largest expected number. */
export function relativeError(actual, expected) {
  const difference = Math.max(...expected.map((value, i) => Math.abs(actual[i] - value)));
  return difference / Math.max(...expected.map(Math.abs));
}

export function evenPlan(method, to, steps) {
  return {
    times: Array.from({ length: steps + 1 }, (_, i) => (to * i) / steps),
    methods: new Array(steps).fill(method),
    regimes: new Array(steps).fill(0),
  };
}

/** `extend` may add a projection or regimes to the system, or wrap its functions. */
export function harness(definition, extend = () => ({})) {
  const model = expressionModel(definition);
  const { constants } = model;
  const { heap } = constants;
  const plain = systemOf(model);
  const hooks = extend(plain);
  // The compiled routines would bypass rates that a test has wrapped.
  const system = { ...plain, ...(hooks.rates && { routines: undefined }), ...hooks };
  const solver = new Solver(system);
  const { size, stateCount } = system;
  const inputs = [...model.parameters.values, ...model.initial.values];
  const start = heap.allocate(size * (inputs.length + 1));
  const yBar = heap.allocate(size);
  const read = (address, count = size) => Array.from(heap.read(address, count));

  /** Direction k changes input k: the parameters come first, then the initial values. */
  function run({ tolerance = 1e-8, absolute = tolerance, directions = 0, at = inputs, groups, ...request }) {
    constants.set(at.slice(0, constants.count));
    constants.clearDirections(directions);
    heap.clear(start, size * (directions + 1));
    heap.values.set(at.slice(constants.count), start);
    for (let k = 0; k < directions; k++) {
      if (k < constants.count) constants.setDirection(k, k, 1);
      else heap.values[start + (k + 1) * size + k - constants.count] = 1;
    }
    const each = (value) => new Float64Array(stateCount).fill(value);
    const tolerances = {
      absolute: each(absolute),
      relative: each(tolerance),
      directionAbsolute: each(absolute),
      directionRelative: tolerance,
      integralRelative: tolerance,
      groups,
    };
    return solver.run({
      integrator: 'dop853',
      from: 0,
      maxSteps: 1e5,
      start,
      directions,
      tolerances,
      ...request,
    });
  }

  /** The cost is the sum of the final vector, plus half the squared first state at each of `times`. */
  function tangent({ times = [], ...request }) {
    const sums = new Array((request.directions ?? 0) + 1).fill(0);
    let next = 0;
    const onStep = (step) => {
      for (; times[next] <= step.to; next++) {
        const y = step.sample(times[next]);
        sums.forEach((_, k) => (sums[k] += heap.values[y] * heap.values[y + k * size] * (k ? 1 : 0.5)));
      }
    };
    const result = run({ ...request, onStep });
    sums.forEach((_, k) => (sums[k] += read(result.y + k * size).reduce((a, b) => a + b)));
    return { cost: sums[0], gradient: sums.slice(1), result };
  }

  function sweep(result, times = []) {
    heap.values.fill(1, yBar, yBar + size);
    const onSample = (_, y, sampleBar) => (heap.values[sampleBar] = heap.values[y]);
    result.adjoint({ yBar, samples: times.map((time) => ({ time })), onSample });
    return [...constants.takeAdjoints(), ...read(yBar, stateCount)];
  }

  /** The gradient of the same cost three ways, on the steps of the adjoint's run. */
  function gradients({ times = [], ...request }) {
    const result = run({ directions: 1, isProbe: true, adjointBytes: 1e8, ...request });
    const adjoint = sweep(result, times);
    const replay = { ...request, times, replay: result.plan };
    const differences = inputs.map((value, i) => {
      const h = 1e-5 * (Math.abs(value) || 1);
      const [below, above] = [-h, h].map((d) => tangent({ ...replay, at: inputs.with(i, value + d) }).cost);
      return (above - below) / (2 * h);
    });
    const { gradient } = tangent({ ...replay, directions: inputs.length });
    return { adjoint, tangent: gradient, differences, plan: result.plan };
  }

  return { heap, run, read, sweep, gradients };
}

/** Regimes that never change. */
export const ORDINARY = { current: 0, choose: () => 0, use() {}, reconsider: () => false };

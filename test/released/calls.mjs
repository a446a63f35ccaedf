// A program written against the library of release 0.1.0. Each call takes the entry points and gives plain data.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const stored = (name) => fileURLToPath(new URL(`0.1.0/${name}`, import.meta.url));

const TIGHT = { tolerance: 1e-10 };

export const PENDULUM = {
  name: 'Pendulum',
  gravity: [0, -9.81],
  parameters: {
    c: { value: 0.1, min: 0.01, max: 5, sigma: 0.01 },
    L: { value: 0.5, min: 0.3, max: 0.8, plusMinus: 0.01 },
    m: 1,
  },
  ground: { points: { O: [0, 0] } },
  bodies: { arm: { rod: 'L', mass: 'm', orientation: '-60 deg' } },
  joints: { hinge: { type: 'revolute', between: ['ground.O', 'arm.a'] } },
  forces: { damper: { type: 'torsion', joint: 'hinge', damping: 'c' } },
  analysis: { duration: 2 },
  outputs: { angle: 'hinge.angle', tip: 'final(arm.b)', swing: 'peak(abs(der(angle)))' },
  minimize: 'integral((angle + 90 deg)^2)',
  constraints: { long: 'L >= 0.4' },
};

const DECAY = {
  initial: { x: 1, v: 0 },
  parameters: { k: 4, c: 0.3 },
  rates: { x: 'v', v: '-k * x - c * v' },
  runningCost: 'x^2',
  terminalCost: 'v^2',
};

const rosenbrock = ([x, y]) => ({
  value: 1 + (1 - x) ** 2 + 100 * (y - x * x) ** 2,
  gradient: [-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)],
});

async function thrown(action, ErrorClass) {
  try {
    await action();
  } catch (error) {
    return { ...error, isInstance: error instanceof ErrorClass, message: error.message };
  }
}

/** Which of the texts an SVG image shows. */
const shows = (svg, ...texts) => ({
  isSvg: svg.startsWith('<svg'),
  texts: texts.filter((t) => svg.includes(t)),
});

const problemCalls = {
  problem: (problem) => ({ name: problem.name, parameters: problem.parameters }),
  check: (problem) => problem.check({ parameters: { L: 0.6 } }),
  simulate(problem) {
    let last;
    const onStep = ({ time, instant }) => (last = { time, bodies: instant().bodies });
    const result = problem.simulate({ ...TIGHT, parameters: { m: 2 }, samples: 3, onStep });
    return { ...result, last, series: result.series };
  },
  settings: (problem) =>
    [
      ...['auto', 'dopri5', 'dop853', 'radau', 'odex'].map((integrator) => ({ ...TIGHT, integrator })),
      ...['rk2', 'rk4'].map((integrator) => ({ integrator, step: 0.001 })),
      { ...TIGHT, formulation: 'penalty', coordinates: 'spatial' },
      { ...TIGHT, formulation: 'lagrange', coordinates: 'auto', maxStep: 0.1, maxSteps: 1e4, memory: 16 },
    ].map((options) => problem.simulate(options).objective),
  gradient: (problem) =>
    ['adjoint', 'tangent', 'fd'].map((method) =>
      problem.gradient({ ...TIGHT, method, of: ['objective', 'tip'], by: ['c', 'm'] }),
    ),
  checkGradient: (problem) => problem.checkGradient({ ...TIGHT, of: ['objective'], by: ['L'] }),
  optimize(problem) {
    let first;
    const limits = { maxIterations: 200, maxEvaluations: 2000, maxTime: 600, signal: { aborted: false } };
    const result = problem.optimize({ ...limits, onIteration: (iteration) => (first ??= iteration) });
    return { ...result, first, instants: result.series.t.length };
  },
  'optimize from several starts': (problem) => problem.optimize({ starts: 2, seed: 3, fixed: ['L'] }),
  modes: (problem) => problem.modes(),
  sensitivity: (problem) => problem.sensitivity({ ...TIGHT, of: ['angle'], by: ['L'], samples: 3 }),
  inspect: (problem) => problem.inspect(0.5, { ...TIGHT, coordinates: 'spatial' }),
};

const libraryCalls = {
  exports: (entries) =>
    Object.fromEntries(
      Object.entries(entries).map(([entry, exports]) => [
        entry,
        Object.fromEntries(Object.entries(exports).map(([name, value]) => [name, typeof value])),
      ]),
    ),
  'user functions'({ main: { compile, formula } }) {
    const functions = {
      drag: (rate, c) => formula`${c} * ${rate} * ${2}`,
      cube: { value: (x) => x ** 3, partials: (x) => [3 * x * x] },
    };
    const actuator = '-drag(der(hinge.angle), c) - c * cube(hinge.angle)';
    const forces = { damper: { type: 'torsion', joint: 'hinge', actuator } };
    return compile({ ...PENDULUM, functions, forces }).gradient(TIGHT);
  },
  InputError: ({ main }) => thrown(() => main.compile({ ...PENDULUM, minimize: 'nothing' }), main.InputError),
  RunError: ({ main }) => thrown(() => main.compile(PENDULUM).simulate({ maxSteps: 2 }), main.RunError),
  'new errors': ({ main: { InputError, RunError } }) => [
    { ...new InputError([{ path: ['a', 0], cause: 'Cause.', remedy: 'Remedy.' }]) },
    { ...new RunError('locked', 'Locked.', 1.5, ['pin']) },
  ],
  MatlabError: ({ node }) =>
    thrown(() => node.openMatlab({ program: './absent', timeout: 5 }), node.MatlabError),
  'startWorker without an address': ({ main, node }) =>
    thrown(() => node.startWorker({ queue: 'nowhere', workers: 1 }), main.InputError),
  'optimize a fit': async ({ main, node }) =>
    main.compile(await node.readProblem(stored('examples/pendulum-fit.yaml'))).optimize(),
  'optimize from result.json'({ main }) {
    const { problem, options } = JSON.parse(readFileSync(stored('search/result.json'), 'utf8'));
    const { status, objective, parameters } = main.compile(problem).optimize(options);
    return { status, objective, parameters };
  },
  async reportFiles({ main, node }) {
    const options = { samples: 3 };
    const result = main.compile(PENDULUM).simulate(options);
    const files = await node.reportFiles({ command: 'simulate', definition: PENDULUM, options, result });
    return { files: Object.keys(files), columns: files['results.csv'].split(/\r?\n/)[0].split(',') };
  },
  async sweep({ node }) {
    let progress;
    const vary = { c: { from: 0.1, to: 0.4, count: 3, log: true }, L: [0.35] };
    const options = { ...TIGHT, workers: 0, of: ['objective'], onProgress: (now) => (progress = now) };
    return {
      grid: await node.sweep(PENDULUM, { ...options, vary, gradient: true, by: ['m'] }),
      sample: await node.sweep(PENDULUM, { ...options, samples: 2, seed: 5 }),
      rows: await node.sweep(PENDULUM, { ...options, rows: [{ m: 2 }, { m: -1 }] }),
      progress,
    };
  },
  async scatter({ node }) {
    const rows = [];
    const widths = { sigma: { m: 0.01 }, plusMinus: { c: 0.01 } };
    const options = { ...TIGHT, ...widths, samples: 3, seed: 2, of: ['objective'], workers: 0 };
    return { ...(await node.scatter(PENDULUM, { ...options, onRow: (row) => rows.push(row) })), rows };
  },
  optimizeStarts: ({ node }) =>
    node.optimizeStarts(PENDULUM, { starts: 2, seed: 3, fixed: ['L'], workers: 0 }),
  'ode on expressions'({ ode }) {
    const equation = ode.compileOde(DECAY);
    let last;
    const onStep = (step) => (last = { to: step.to, state: step.state, at: step.at(step.to) });
    const options = { ...TIGHT, from: 1, to: 3, parameters: { k: 5 }, initial: [1, 1], breakpoints: [2] };
    const limits = { absoluteTolerance: 1e-11, maxStep: 0.5, maxSteps: 1e4, integrator: 'dop853' };
    return {
      solution: equation.solve({ ...options, ...limits, times: [2, 3], sensitivities: 'both', onStep }),
      byAdjoint: equation.gradient({ ...options, method: 'adjoint', adjointBytes: 1e6 }),
      last,
    };
  },
  'ode on functions': ({ ode }) =>
    ode
      .compileOde({
        initial: [1],
        parameters: [2],
        rates: (t, [y], [k]) => [-k * y],
        runningCost: (t, [y]) => y * y,
        terminalCost: (t, [y]) => y,
        derivatives: { ratesByStates: (t, y, [k]) => [[-k]], ratesByParameters: (t, [y]) => [[-y]] },
      })
      .gradient({ to: 1, integrator: 'rk4', step: 0.01, method: 'tangent' }),
  'ode InputError': ({ ode }) => thrown(() => ode.compileOde(DECAY).solve({ to: NaN }), ode.InputError),
  'optimize with lbfgsb'({ optimize }) {
    let fields;
    const options = { lower: [-2, null], upper: [0.5, null], memory: 7, factr: 10, pgtol: 1e-9 };
    const onIteration = (state) => (fields = Object.keys(state));
    return { ...optimize.lbfgsb(rosenbrock, [-1.2, 1], { ...options, onIteration }), fields };
  },
  'optimize with minimize': ({ optimize }) =>
    optimize.minimize(rosenbrock, [0.1, 0.2], {
      lower: [0, 0],
      inequalities: [([x, y]) => ({ value: x * x + y * y - 1, gradient: [2 * x, 2 * y] })],
      equalities: [([x, y]) => ({ value: x - y - 0.18, gradient: [1, -1] })],
      maxIterations: 500,
    }),
  plots({ report }) {
    const frame = { title: 'Title', xLabel: 'Across', yLabel: 'Up', width: 500, height: 300 };
    const [x, y] = [
      [1, 2],
      [3, 4],
    ];
    const curves = [{ label: 'Label', x, y, style: 'dashed', color: '#123456' }];
    const marks = [{ x: 1, y: 3, label: 'Label' }];
    const drawing = { time: 1, before: { L: 0.7 }, title: 'Title', legend: true, width: 500, height: 300 };
    return [
      report.linePlot({ ...frame, curves, xScale: 'log', yScale: 'linear' }),
      report.barPlot({ title: 'Title', xLabel: 'Across', names: ['Label'], bars: [{ values: [1] }] }),
      report.contourPlot({ ...frame, grid: { x, y, values: [x, y] }, marks, valueScale: 'log' }),
      report.drawMechanism(PENDULUM, drawing),
    ].map((svg) => shows(svg, 'Title', 'Across', 'Up', 'Label', '#123456'));
  },
};

/** The results, gradients and counts of an example problem as it was shipped. */
const exampleCall =
  (file) =>
  async ({ main, node }) => {
    const problem = main.compile(await node.readProblem(stored(`examples/${file}`)));
    const { freedoms, driven, redundantConstraints } = problem.check();
    const { objective, outputs, gradients, warnings } = problem.gradient(TIGHT);
    return {
      freedoms,
      driven,
      redundantConstraints,
      objective,
      outputs,
      gradients,
      isSilent: warnings.length === 0,
    };
  };

export const calls = {
  ...Object.fromEntries(
    Object.entries(problemCalls).map(([name, call]) => [name, ({ main }) => call(main.compile(PENDULUM))]),
  ),
  ...libraryCalls,
  ...Object.fromEntries(
    readdirSync(stored('examples'))
      .filter((file) => file.endsWith('.yaml'))
      .map((file) => [`example ${file}`, exampleCall(file)]),
  ),
};

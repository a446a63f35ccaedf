/** Kinematics: the drivers fix the motion, so nothing is integrated but the reducers' own integrals. */
import { RunError } from '../../errors.js';
import { countKept } from '../../linalg/row-space.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { notFinite } from '../../mechanics/failures.js';
import { atTime } from '../../mechanics/messages.js';
import type { CostSeeds, Span } from '../span.js';
import type { Pass, RunContext, Stage, State } from '../stage.js';
import { breakpointsOf, fewestSteps } from '../time-limits.js';
import { Observer } from '../../mechanics/observer.js';
import { Projector } from '../../mechanics/projector.js';
import { reactionWarnings, requireSmoothCrossing } from '../../singular/failures.js';
import { Watch } from '../../mechanics/watch.js';
import { PathFollower, tooManySteps, type Path } from './path.js';
import { forEachNode, Quadrature, QuadratureError } from './quadrature.js';
import { Sampler } from './sampler.js';

const DEFAULT_MAX_STEPS = 200_000;
/** The steps of the path in each first panel of the quadrature. */
const STEPS_PER_PANEL = 4;

export class Kinematics implements Stage {
  private readonly watch: Watch;
  private readonly follower: PathFollower;
  private readonly sampler: Sampler;
  private readonly integrands: Observer;
  private readonly breakpoints: Float64Array;
  private readonly fewestSteps: number;

  constructor(private readonly engine: Engine) {
    const active = new ActiveSet(engine.rows);
    const projector = new Projector(engine, 'geometry', active);
    projector.lastStep = 1e-10;
    projector.leastSteps = 2;
    this.watch = new Watch(engine);
    this.follower = new PathFollower(engine, active, projector, this.watch);
    this.sampler = new Sampler(engine, active, projector);
    this.integrands = new Observer(engine, engine.model.reducers.integrands.items);
    this.breakpoints = breakpointsOf(engine.model);
    this.fewestSteps = fewestSteps(engine.model);
  }

  run(start: State, request: RunContext): Pass {
    const { sampler, breakpoints } = this;
    const { duration, directions, settings } = request;
    const maxStep = settings.maxStep ?? duration / this.fewestSteps;
    const maxSteps = settings.maxSteps ?? DEFAULT_MAX_STEPS + 2 * breakpoints.length;
    const path = this.follower.follow(start, { duration, maxStep, maxSteps, breakpoints });
    sampler.use(path);
    if (directions > 0) this.checkDerivatives(path, directions);

    const steps = [...path.knots.map(({ t }) => t).filter((t) => t < duration), duration];
    const { total, edges } = this.integrate(request, steps, maxSteps);
    const times = [...new Set([...steps, ...edges])].sort((a, b) => a - b);
    for (let i = 1; i < times.length; i++) request.onSpan(this.span(times[i - 1], times[i], directions));
    Object.assign(request.log, {
      plan: { times: edges, methods: [], regimes: [] },
      stats: {
        steps: steps.length - 1,
        evaluations: path.evaluations + sampler.evaluations,
        maxConstraintError: this.watch.maxConstraintError,
        integrators: [],
      },
      warnings: reactionWarnings(this.engine, path.crossings[0]?.time),
    });
    return { end: start, integrals: total, adjoint: (_, seeds) => this.adjoint(edges, seeds) };
  }

  private span(from: number, to: number, directions: number): Span {
    return {
      from,
      to,
      sketch: (observer, t) => this.sampler.observe(observer, t, 0),
      observe: (observer, t, timeRates) => this.sampler.observe(observer, t, directions, timeRates),
    };
  }

  private checkDerivatives({ knots, crossings }: Path, directions: number): void {
    const { engine, sampler } = this;
    for (const { before } of crossings) {
      requireSmoothCrossing(engine, before, sampler.stateAt(before, directions), directions, knots[0].mask);
    }
    if (countKept(knots[0].mask) === engine.rows.motionCount) return;
    for (const { t, mask } of [knots[1], knots[knots.length >> 1]]) {
      this.watch.checkRedundancy(t, sampler.stateAt(t, directions), directions, mask);
    }
  }

  private integrate(request: RunContext, steps: number[], maxPanels: number): Quadrature {
    const { engine, integrands, sampler } = this;
    const { duration, directions, settings, replay } = request;
    const size = (directions + 1) * integrands.count;
    const at = (t: number): Float64Array => {
      const out = sampler.observe(integrands, t, directions);
      const values = engine.heap.view(out, size);
      if (values.every(Number.isFinite)) return values;
      const y = sampler.stateAt(t, 0);
      throw notFinite(engine, t, engine.heap.read(y, 2 * engine.n));
    };
    const quadrature = new Quadrature({ count: integrands.count, size, at });
    if (size === 0) return quadrature;
    if (replay)
      return quadrature.fixed(
        replay.times.map((t) => duration * (t / replay.times[replay.times.length - 1])),
      );
    const isBreak = new Set(this.breakpoints);
    const edges = steps.filter((t, i) => i % STEPS_PER_PANEL === 0 || t === duration || isBreak.has(t));
    try {
      return quadrature.adaptive(edges, settings.tolerance, maxPanels);
    } catch (error) {
      if (!(error instanceof QuadratureError)) throw error;
      if (error.kind === 'too-many') throw tooManySteps(error.time);
      const cause = `A signal under an integral or a peak, or its derivative, grows without bound at ${atTime(error.time)}.`;
      throw new RunError(
        'step-size',
        `${cause} Look for a division by zero or a dead point there.`,
        error.time,
      );
    }
  }

  private adjoint(edges: readonly number[], seeds: CostSeeds): void {
    const { sampler, integrands } = this;
    const { heap } = this.engine;
    seeds.samples.forEach(({ time, byTime }, i) => {
      seeds.seed(i);
      seeds.timeBars[i] = sampler.adjoint(seeds.observer, time, byTime);
    });
    if (seeds.integrals.every((seed) => seed === 0)) return;
    for (let i = 1; i < edges.length; i++) {
      forEachNode(edges[i - 1], edges[i], (t, weight) => {
        seeds.integrals.forEach((seed, j) => (heap.values[integrands.seeds + j] = weight * seed));
        sampler.adjoint(integrands, t, false);
      });
    }
  }
}

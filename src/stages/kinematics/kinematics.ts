/**
 * Kinematics: the drivers fix the motion, so positions and velocities are solved for at each instant. What is left to
 * integrate are the reducers' integrals, and the problem's own states.
 */
import { RunError } from '../../errors.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { Address, Heap } from '../../kernel/heap.js';
import { countKept } from '../../linalg/row-space.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime } from '../../mechanics/messages.js';
import { Observer } from '../../mechanics/observer.js';
import { Watch } from '../../mechanics/watch.js';
import type { Events } from '../../ode/events/types.js';
import type { IntegrationError, Step } from '../../ode/system.js';
import { reactionWarnings, requireSmoothCrossing } from '../../singular/failures.js';
import { toleranceMaker } from '../dynamics/tolerances.js';
import { MotionEvents } from '../events/motion-events.js';
import { stepLimit } from '../integrate/failure.js';
import type { Plant } from '../integrate/plant.js';
import { breakpointsOf, fewestSteps } from '../integrate/step-limits.js';
import type { RunContext, RunLog, State } from '../stage.js';
import { PathProbe } from './path-probe.js';
import type { Crossing } from './path.js';
import { KinematicRegimes } from './regimes.js';

const DEFAULT_MAX_STEPS = 200_000;
/** The motion sets the steps: one spans at most this many knots of the path, which crowd where it turns sharply. */
const KNOTS_PER_STEP = 5;
/** The longest step of the path, as a share of the run that no periodic driver is likely to share. */
const LONGEST_PATH_STEP = 0.1193;

export class Kinematics implements Plant {
  readonly heap: Heap;
  readonly stateCount: number;
  readonly size: number;
  /** The mechanism's state, so that the adjoint need not solve for it again. */
  readonly memoSize: number;
  readonly offset: number;
  readonly motion: KinematicRegimes;
  readonly regimes: KinematicRegimes;
  readonly devices?: MotionEvents;
  readonly events?: Events;
  private readonly watch: Watch;
  private readonly probes = new Map<Observer, PathProbe>();
  private readonly ratesProbe: PathProbe;
  private readonly start: Bundle;
  private readonly breakpoints: Float64Array;
  private readonly tolerancesFor: ReturnType<typeof toleranceMaker>;
  private checked = new Set<Crossing>();
  private firstCrossing?: number;

  constructor(private readonly engine: Engine) {
    this.heap = engine.heap;
    this.offset = 2 * engine.n;
    [this.stateCount, this.size] = [engine.stateCount - this.offset, engine.size - this.offset];
    this.memoSize = engine.stateCount;
    this.watch = new Watch(engine);
    this.motion = this.regimes = new KinematicRegimes(engine, this.watch);
    this.ratesProbe = this.probe(new Observer(engine, engine.ownRates));
    this.devices = MotionEvents.of(engine, this);
    this.events = this.motion.automaton;
    this.start = engine.bundle(this.size);
    this.breakpoints = breakpointsOf(engine.model);
    this.tolerancesFor = toleranceMaker(engine, this.offset);
  }

  begin(state: State, { settings, from, duration: to, directions }: RunContext): ReturnType<Plant['begin']> {
    const duration = to - from;
    const { engine, heap, size, breakpoints } = this;
    const maxSteps = settings.maxSteps ?? DEFAULT_MAX_STEPS + 2 * breakpoints.length;
    const maxStep = Math.min(settings.maxStep ?? Infinity, LONGEST_PATH_STEP * duration);
    this.watch.reset();
    this.motion.beginPath(from, state, { duration: to, maxStep, maxSteps, breakpoints });
    [this.checked, this.firstCrossing] = [new Set(), undefined];
    if (engine.constraintControls.length === 0 && !engine.model.reducers.until)
      this.followWholePath(to, directions);
    const start = this.start.for(directions);
    for (let k = 0; k <= directions; k++)
      heap.copy(state.y + k * engine.size + this.offset, start + k * size, size);
    const isFixed = settings.integrator === 'rk2' || settings.integrator === 'rk4';
    const hasStates = this.stateCount > 0;
    return {
      start,
      integrator: hasStates ? settings.integrator : 'quadrature',
      tolerances: this.tolerancesFor(settings.tolerance, duration),
      maxStep: settings.maxStep ?? duration / (hasStates ? fewestSteps(engine.model) : 4),
      maxSteps: DEFAULT_MAX_STEPS + (isFixed && hasStates ? duration / (settings.step ?? 1) : 0),
    };
  }

  rates(t: number, y: Address, out: Address, directions: number, memo: Address): void {
    if (this.size === 0) return;
    this.heap.copy(this.ratesProbe.observe(t, y, directions), out, (directions + 1) * this.size);
    if (!this.motion.sampler.sharesBesideCrossing(t))
      this.heap.copy(this.motion.sampler.stateAt(t, 0), memo, this.offset);
  }

  ratesAdjoint(t: number, y: Address, outBar: Address, yBar: Address, memo: Address): void {
    this.heap.copy(outBar, this.ratesProbe.seeds, this.size);
    this.heap.clear(yBar, this.stateCount);
    this.ratesProbe.adjoint(t, y, yBar, memo);
  }

  jacobian(t: number, y: Address, out: Float64Array): void {
    const { heap, size, stateCount } = this;
    const identity = this.start.for(stateCount);
    heap.clear(identity, (stateCount + 1) * size);
    heap.copy(y, identity, stateCount);
    for (let j = 0; j < stateCount; j++) heap.values[identity + (j + 1) * size + j] = 1;
    this.engine.constants.withFixedValues(() => {
      const columns = this.ratesProbe.observe(t, identity, stateCount);
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < stateCount; j++)
          out[i * stateCount + j] = heap.values[columns + (j + 1) * size + i];
      }
    });
  }

  longestStep(t: number): number {
    const { path } = this.motion.current;
    let end = t;
    for (let i = 0; i < KNOTS_PER_STEP; i++) end = path.knots[path.reach(end) + 1]?.t ?? Infinity;
    return end > t && end < path.range[1] ? end - t : Infinity;
  }

  probe(observer: Observer): PathProbe {
    if (!this.probes.has(observer))
      this.probes.set(observer, new PathProbe(this.engine, this.motion.sampler, observer));
    return this.probes.get(observer) as PathProbe;
  }

  stateAt(t: number, y: Address): Address {
    return this.ratesProbe.stateAt(t, y, 0);
  }

  note({ from, to }: Step, directions: number): void {
    const { path, holding } = this.motion.current;
    const knot = path.knots[path.reach(to)];
    if (!knot) throw path.failure;
    this.checkCrossings(to, directions);
    const isFirstOfPath = from <= path.range[0];
    const middle = (path.range[0] + path.range[1]) / 2;
    const isHalfway = from < middle && to >= middle;
    if (directions === 0 || !(isFirstOfPath || isHalfway) || countKept(knot.mask) === countKept(holding))
      return;
    const { t, mask } = isFirstOfPath ? path.knots[1] : knot;
    this.watch.checkRedundancy(t, this.motion.sampler.stateAt(t, directions), directions, mask, holding);
  }

  finish({ stats, warnings }: RunLog): void {
    stats.evaluations = this.motion.knots.evaluations + this.motion.sampler.evaluations;
    stats.maxConstraintError = this.watch.maxConstraintError;
    warnings.push(...reactionWarnings(this.engine, this.firstCrossing));
  }

  explain({ kind, time }: IntegrationError, directions: number): RunError {
    const { path } = this.motion.current;
    if (path.failure && path.range[1] - time < 1e-3 * Math.abs(time)) return path.failure;
    this.checkCrossings(Infinity, directions);
    if (kind === 'step-limit') return stepLimit(time);
    const cause = `A signal under an integral or in a state's rate, or its derivative, grows without bound at ${atTime(time)}.`;
    return new RunError('step-size', `${cause} Look for a division by zero or a dead point there.`, time);
  }

  /** No event can change this path or cut it short, so a design that locks fails before anything is integrated. */
  private followWholePath(duration: number, directions: number): void {
    const { path } = this.motion.current;
    path.reach(duration);
    if (path.failure) throw path.failure;
    this.checkCrossings(duration, directions);
  }

  private checkCrossings(until: number, directions: number): void {
    const { sampler, current } = this.motion;
    for (const crossing of current.path.crossings) {
      const { t, mask } = crossing.before;
      if (t > until || this.checked.has(crossing)) continue;
      this.checked.add(crossing);
      this.firstCrossing ??= crossing.time;
      if (directions > 0)
        requireSmoothCrossing(this.engine, t, sampler.stateAt(t, directions), directions, mask);
    }
  }
}

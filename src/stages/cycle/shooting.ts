/** Trial cycles for Newton's method: each gives the residual P(y) − y of the map P over one cycle, and its derivatives. */
import type { Mask } from '../../linalg/row-space.js';
import { combine, type Vectors } from '../../linalg/span.js';
import type { Engine } from '../../mechanics/engine.js';
import { Observer } from '../../mechanics/observer.js';
import type { StepPlan } from '../../ode/system.js';
import { emptyLog, type RunContext, type State } from '../stage.js';
import { incompleteTurn, offConstraints } from './failures.js';
import { Lap, type LapResult } from './lap.js';
import { Monodromy } from './monodromy.js';
import { Repetition } from './repetition.js';
import { Section, type SectionPoint } from './section.js';
import { shiftOf, type Shift } from './shift.js';
import { Trace, type Place } from './trace.js';

/** A state, with the rows that hold there and an independent set of them. */
export interface Origin {
  state: Float64Array;
  holding: Mask;
  mask: Mask;
}

export interface Aim {
  tolerance: number;
  /** The period, or the time within which the angle must make its turn. */
  duration: number;
  /** These count unless the problem sets its own. */
  maxStep?: number;
  maxSteps?: number;
  replay?: StepPlan;
  /** The typical size of each state, as far as it is known. */
  units?: Float64Array;
  /** Whether to follow the run's directions of the parameters too. */
  withParameters?: boolean;
}

export interface Shot {
  tolerance: number;
  point: SectionPoint;
  start: Origin;
  /** The end, as the start of the next cycle. */
  next: Origin;
  /** Whether the same contacts are closed at both ends, and the same friction is stuck. */
  endsAsItStarts: boolean;
  residual: Float64Array;
  monodromy: Monodromy;
  period: number;
  shift: Shift;
  places: readonly Place[];
  plan: StepPlan;
  /** For each direction of the parameters: how the point keeps to the section, and the residual's derivative then. */
  slopes: { point: Float64Array; residual: Float64Array }[];
}

const difference = (a: Float64Array, b: Float64Array): Float64Array => combine([a, b], [1, -1]);

export class Shooting {
  readonly section: Section;
  readonly lap: Lap;
  readonly repetition: Repetition;
  /** Those of all shots since `begin`. */
  evaluations = 0;
  private readonly states: Observer;
  private run!: { assembled: State; context: RunContext; directions: Float64Array };

  constructor(readonly engine: Engine) {
    this.section = new Section(engine);
    this.lap = new Lap(engine);
    this.repetition = new Repetition(engine);
    this.states = new Observer(engine, engine.wholeState);
  }

  begin(assembled: State, context: RunContext): void {
    const { heap, constants } = this.engine;
    const directions = heap.read(constants.directions, context.directions * constants.count);
    this.run = { assembled, context, directions };
    this.evaluations = 0;
    this.section.begin(assembled.y, context.directions);
  }

  shoot(origin: Origin, aim: Aim): Shot {
    const { directions } = this.run.context;
    const point = this.section.near(origin.state, origin.mask, aim.units ?? this.unitsOver(aim.duration));
    if (!point) throw offConstraints();
    const count = aim.withParameters ? directions : 0;
    this.useDirections(count, count + point.tangents.length);
    try {
      return this.shootFrom(point, origin, count, aim);
    } finally {
      this.useDirections(directions, directions);
    }
  }

  /** The first `count` directions are those of the parameters, and the others change the state alone. */
  private shootFrom(point: SectionPoint, origin: Origin, count: number, aim: Aim): Shot {
    const { engine, section } = this;
    const moves = section.follow(point, count);
    const trace = new Trace(engine, point.state);
    const { lap, plan } = this.integrate([point.state, ...moves, ...point.tangents], aim, trace);
    const [period] = lap.period;
    if (!lap.isComplete) throw incompleteTurn(engine, period);

    const { places } = trace;
    const units = trace.units(aim.units);
    const endsAsItStarts = lap.holding.every((holds, row) => holds === origin.holding[row]);
    const shift = shiftOf(engine, {
      start: point.state,
      end: lap.end[0],
      isFree: (i) => !endsAsItStarts || point.isFree[i],
      mismatches: this.repetition.mismatches(places, period),
    });
    const end = section.restarted(
      lap.end.map((x, k) => (k === 0 ? shift.back(x) : shift.flipped(x))),
      lap.mask,
    );
    return {
      tolerance: aim.tolerance,
      point,
      start: { ...origin, state: point.state },
      next: { state: end[0], holding: lap.holding, mask: lap.mask },
      endsAsItStarts,
      residual: difference(end[0], point.state),
      monodromy: new Monodromy(point.tangents, end.slice(1 + count), units),
      period,
      shift,
      places,
      plan,
      slopes: moves.map((move, k) => ({ point: move, residual: difference(end[k + 1], move) })),
    };
  }

  private integrate(bundle: Vectors, aim: Aim, trace: Trace): { lap: LapResult; plan: StepPlan } {
    const { heap, stateCount } = this.engine;
    const { assembled, context } = this.run;
    const { tolerance, duration, replay } = aim;
    const log = emptyLog();
    const lap = this.lap.run(bundle, assembled.mask, this.section.time, {
      ...context,
      directions: bundle.length - 1,
      duration,
      settings: { maxStep: aim.maxStep, maxSteps: aim.maxSteps, ...context.settings, tolerance },
      forAdjoint: false,
      replay,
      onSpan: (span) => trace.add(span.to, heap.read(span.sketch(this.states, span.to), stateCount)),
      log,
    });
    this.evaluations += log.stats.evaluations;
    return { lap, plan: log.plan };
  }

  /** Gives the constants the run's first `count` directions, and zeros up to `total`. */
  private useDirections(count: number, total: number): void {
    const { heap, constants } = this.engine;
    constants.clearDirections(total);
    heap.values.set(this.run.directions.subarray(0, count * constants.count), constants.directions);
  }

  private unitsOver(duration: number): Float64Array {
    const { n, scales, stateCount } = this.engine;
    return Float64Array.from({ length: stateCount }, (_, i) =>
      i < n ? scales[i] : i < 2 * n ? scales[i - n] / duration : 1,
    );
  }
}

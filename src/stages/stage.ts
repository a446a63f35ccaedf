/**
 * A run is a chain of stages, each of which takes a state of the mechanism to another. A stage carries the tangents
 * along with the value, and hands back a function for its adjoint, so the backward pass is a loop over the chain.
 * Each stage owns what it records for that, and its own set of active constraints.
 */
import type { Address } from '../kernel/heap.js';
import type { Complex } from '../linalg/complex.js';
import type { Mask } from '../linalg/row-space.js';
import type { Integrator, StepPlan } from '../ode/system.js';
import type { PeakRequest } from './reduce/peak-reducer.js';
import type { LocalPeak } from './reduce/reduction.js';
import type { CostSeeds, Span } from './span.js';

export interface RunSettings {
  tolerance: number;
  integrator: Integrator;
  step?: number;
  maxStep?: number;
  maxSteps?: number;
  /** In megabytes. */
  memory: number;
}

/** What passes from one stage to the next. */
export interface State {
  /** The bundle of the state, with its integrals at zero. */
  y: Address;
  /** An independent set of the rows that hold there. */
  mask: Mask;
  /** The permanent rows that hold there; all of them by default. */
  holding?: Mask;
}

/** A state that the caller gives, with the joints and drivers that have let go. */
export interface GivenState {
  values: Float64Array;
  released: string[];
  /** Its derivative along each direction. */
  changes?: Float64Array[];
}

/** A change in a contact, a friction, a joint or a driver. */
export interface MotionEvent {
  time: number;
  element: string;
  kind: 'impact' | 'close' | 'lift-off' | 'stick' | 'slip' | 'release';
  /** Of an impact in dynamics: along the contact's gap, or along the coordinate of a driver whose speed jumps. */
  impulse?: number;
  /** The load case in which it happens, if any. */
  case?: string;
}

/** What the stages report of a run. */
export interface RunLog {
  plan: StepPlan;
  /** Whether a replay met other events than its plan's, and went on under error control. */
  leftPlan: boolean;
  stats: { steps: number; evaluations: number; maxConstraintError: number; integrators: string[] };
  events: MotionEvent[];
  warnings: string[];
  /** Of a run over time. */
  end?: GivenState & { time: number };
  /** Of a periodic analysis. */
  cycle?: { period: number; multipliers: (Complex & { magnitude: number })[] };
}

/** What all stages of one run share. The constants hold its parameters and their directions. */
export interface RunContext extends PeakRequest {
  directions: number;
  /** The times at which the run starts and ends. */
  from: number;
  duration: number;
  /** What it starts from, in place of the assembled state. */
  given?: GivenState;
  settings: RunSettings;
  /** Whether the stages must record what their adjoints need. */
  forAdjoint: boolean;
  replay?: StepPlan;
  /** Shows the motion to the reducers. */
  onSpan(span: Span): void;
  log: RunLog;
}

/** One stage's share of one run. It is valid until the stage runs again. */
export interface Pass {
  end: State;
  /**
   * Turns `yBar` from a cost's derivative by the end state into that by the start state, and adds to the constants'
   * adjoints. A stage that showed spans also takes in what the cost read from them.
   */
  adjoint(yBar: Address, seeds: CostSeeds): void;
  /** Where the stage sets a given state: the cost's derivative by it, which `adjoint` fills in. */
  stateBar?: Float64Array;
  /** The reducers that the stage computes by itself. */
  reducers?: {
    /** Puts them into the reducers' bundle. */
    write(bundle: Address): void;
    peaks(): Map<number, LocalPeak[]>;
    /** Gives the next `adjoint` a cost's derivative by each reducer, and by their `peaks`. */
    seed(bars: Float64Array, peakBars?: ReadonlyMap<number, ArrayLike<number>>): void;
  };
}

export interface Stage {
  run(start: State, context: RunContext): Pass;
}

export function emptyLog(): RunLog {
  return {
    plan: { times: [0], methods: [], regimes: [] },
    leftPlan: false,
    stats: { steps: 0, evaluations: 0, maxConstraintError: 0, integrators: [] },
    events: [],
    warnings: [],
  };
}

/** A change of the free parameters, as pairs of an index and a rate. The entries of a given state follow them. */
export type Direction = readonly (readonly [number, number])[];

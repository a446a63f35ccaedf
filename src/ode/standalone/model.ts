/** A user's equation on the heap, in the same form whether it came as expressions or as functions. */
import type { Node } from '../../expr/graph.js';
import type { Switch } from '../../expr/switches.js';
import type { Branches } from '../../kernel/branches.js';
import type { Instant } from '../events/instant.js';
import type { Constants } from '../../kernel/constants.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import type { OdeSystem } from '../system.js';

export type StateMap = Pick<
  DifferentiableMap,
  'memoSize' | 'outputCount' | 'tangent' | 'adjoint' | 'routines'
>;

/** Values with their defaults. Those of a definition by functions have no names. */
export interface Variables {
  names: string[];
  values: number[];
}

export interface EventRule {
  name: string;
  /** 1 while its condition holds. */
  control: Node;
  holds(instant: Instant): boolean;
  /** From the states and then the time, to the states. */
  reset?: StateMap;
  stops: boolean;
}

export interface Switching {
  branches: Branches;
  located: Omit<Switch, 'argument'>[];
  /** From the states and then the time, to the argument of each located switch and whatever else the rules read. */
  guards: StateMap;
  readsState: boolean;
  rules: EventRule[];
}

export interface OdeModel {
  initial: Variables;
  parameters: Variables;
  /** Holds the parameters, their directions and their adjoints. */
  constants: Constants;
  /** The rates of the states, then the running cost if there is one. */
  rates: StateMap;
  terminalCost?: StateMap;
  /** Its derivative by the time alone, which counts where an event stops the run. */
  terminalSlope(t: number, y: Address): number;
  /** Absent if the equation is smooth and has no events. */
  switching?: Switching;
  jacobian: OdeSystem['jacobian'];
  /** Tells a model that takes differences the size below which each state counts as small. */
  setStateScales?(scales: number[]): void;
}

export function systemOf({ constants, initial, rates, jacobian }: OdeModel): OdeSystem {
  const size = rates.outputCount;
  return {
    heap: constants.heap,
    stateCount: initial.values.length,
    size,
    memoSize: rates.memoSize,
    rates: (t: number, y: Address, out: Address, directions: number, memo: Address) =>
      rates.tangent(t, y, size, out, size, directions, memo),
    ratesAdjoint: (t, y, outBar, yBar, memo) => rates.adjoint(t, y, outBar, yBar, memo),
    routines: () => rates.routines,
    jacobian,
  };
}

/** What the integrate stage needs of a mechanism, whether forces or drivers make its motion. */
import type { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import type { Observer } from '../../mechanics/observer.js';
import type { Probe } from '../../ode/probe.js';
import type { IntegrationError, OdeSystem, RunRequest, Step } from '../../ode/system.js';
import type { RunContext, State } from '../stage.js';
import type { MotionRegimes } from './regimes.js';

export interface Plant extends OdeSystem {
  readonly motion: MotionRegimes;
  /** Where the solver's vector begins within the mechanism's. The positions and velocities before that are solved for. */
  readonly offset: number;
  /** Prepares for a run from this state, and gives what the solver needs beyond the settings. */
  begin(
    start: State,
    context: RunContext,
  ): Pick<RunRequest, 'start' | 'tolerances' | 'integrator' | 'maxStep' | 'maxSteps'>;
  /** The observer, as a function of the solver's vector. */
  probe(observer: Observer): Probe;
  /** The mechanism's vector at an instant of the run, without directions. */
  stateAt(t: number, y: Address): Address;
  /** Checks an accepted step, once its samples have been taken. */
  note(step: Step, directions: number): void;
  /** Adds what only the plant knows to the log of a finished run. */
  finish(log: RunContext['log']): void;
  /** Why the solver failed, if the plant knows. `rerun` makes the run again without directions. */
  explain(error: IntegrationError, directions: number, rerun: () => void): RunError | undefined;
}

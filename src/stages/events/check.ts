import type { RunError } from '../../errors.js';
import type { Device, Instant } from '../../ode/events/instant.js';

/** Fails the run at the time that its guard falls below zero. */
export class Check implements Device {
  readonly guards: [number];

  constructor(
    guard: number,
    readonly rank: number,
    private readonly failure: (instant: Instant) => RunError,
  ) {
    this.guards = [guard];
  }

  bound(_: Float64Array, lower: Float64Array): void {
    lower[this.guards[0]] = 0;
  }

  exit(instant: Instant): never {
    throw this.failure(instant);
  }

  settle(instant: Instant): boolean {
    return instant.isBeyond(this.guards[0]) && this.exit(instant);
  }
}

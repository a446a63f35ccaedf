import type { Device, Instant } from './instant.js';

/** Watches a condition, which its guard gives as 1 or 0. The switches inside the condition locate the time. */
export class TriggerDevice implements Device {
  readonly guards = [];
  readonly rank = Infinity;
  readonly isWatcher = true;

  constructor(
    private readonly control: number,
    private readonly condition: number,
    private readonly endsRun: boolean,
  ) {}

  start(branches: Float64Array): void {
    branches[this.control] = 0;
  }

  settle(instant: Instant): boolean {
    if (instant.branches[this.control] === 1 || !(instant.read(this.condition).value > 0.5)) return false;
    instant.set([this.control, 1]);
    instant.endsRun ||= this.endsRun;
    return true;
  }
}

import type { Address } from '../kernel/heap.js';

/** One method, working on the step that its workspace holds. */
export interface Stepper {
  /** The error estimate shrinks as this power of the step. */
  readonly errorPower: number;
  readonly hasCoarseError: boolean;
  /** Forgets all earlier steps. */
  reset?(): void;
  /** Writes the workspace's `end`, and its `error` if an estimate is asked for. False if the step is too long. */
  advance(estimate: boolean): boolean;
  /**
   * Writes the vectors r₂, r₃, … of y(θ) = y₀ + θ (y₁ − y₀ + (1 − θ) (r₂ + θ (r₃ + (1 − θ) (r₄ + …))))
   * and returns their number.
   */
  denseTerms?(out: Address): number;
  /** Turns `yBar` from the adjoint at the end of the recorded step into the one at its start. */
  adjoint?(yBar: Address): void;
}

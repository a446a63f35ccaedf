/** What each method provides, and the list of methods. */
import type { Address } from '../kernel/heap.js';
import { dop853 } from './explicit/dop853.js';
import { dopri5 } from './explicit/dopri5.js';
import { rk2 } from './explicit/rk2.js';
import { rk4 } from './explicit/rk4.js';
import { ExplicitStepper } from './explicit/stepper.js';
import type { Tableau } from './explicit/tableau.js';
import type { Frame } from './frame.js';
import { OdexStepper } from './odex/stepper.js';
import { RadauStepper } from './radau/stepper.js';
import type { Integrator } from './system.js';

export type Method = Exclude<Integrator, 'auto'>;

/** One method, working on the step that its frame holds. */
export interface Stepper {
  /** The error estimate shrinks as this power of the step. */
  readonly errorPower: number;
  readonly hasCoarseError: boolean;
  /** Forgets all earlier steps. */
  reset?(): void;
  /** Writes the frame's `end`, and its `error` if an estimate is asked for. False if the step is too long. */
  advance(estimate: boolean): boolean;
  /**
   * Writes the vectors r₂, r₃, … of y(θ) = y₀ + θ (y₁ − y₀ + (1 − θ) (r₂ + θ (r₃ + (1 − θ) (r₄ + …))))
   * and returns their number.
   */
  denseTerms?(out: Address): number;
  /** Turns `yBar` from the adjoint at the end of the recorded step into the one at its start. */
  adjoint?(yBar: Address): void;
}

interface MethodEntry {
  /** How many evaluations, the one at the start included, a step leaves in its record. */
  stages: number;
  /** The share of a step that lies furthest from all its evaluations. */
  clearing: number;
  create(frame: Frame): Stepper;
}

function explicit(tableau: Tableau): MethodEntry {
  const stages = Math.max(tableau.stages, tableau.error?.weights.length ?? 0);
  const nodes = [...tableau.c.slice(0, stages), 1].sort((a, b) => a - b);
  const gaps = nodes.slice(1).map((node, i) => node - nodes[i]);
  const widest = gaps.indexOf(Math.max(...gaps));
  return {
    stages,
    clearing: nodes[widest] + gaps[widest] / 2,
    create: (frame) => new ExplicitStepper(frame, tableau),
  };
}

export const METHODS: Record<Method, MethodEntry> = {
  dopri5: explicit(dopri5),
  dop853: explicit(dop853),
  rk2: explicit(rk2),
  rk4: explicit(rk4),
  radau: { stages: 4, clearing: 0.4, create: (frame) => new RadauStepper(frame) },
  odex: { stages: 1, clearing: 0.47, create: (frame) => new OdexStepper(frame) },
};

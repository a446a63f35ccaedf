/**
 * Fejér's second rule, for a system that has integrals and no states (Waldvogel 2006). Its nodes are the inner ones at
 * which switches and peaks are looked for, so all three share their evaluations; and it never evaluates the ends of a
 * step, where an integrand may be 0 / 0. With x = cos θ and f sin θ = Σ bₖ sin kθ, the mean of f is Σ bₖ / k over odd k.
 */
import type { Address } from '../kernel/heap.js';
import { DEGREE, NODES } from './chebyshev.js';
import type { StepWorkspace } from './step-workspace.js';
import type { Stepper } from './stepper.js';

/** The weight of each node in the terms from order `first` on. */
function weightsFrom(first: number): number[] {
  return NODES.map((_, node) => {
    const angle = (Math.PI * node) / DEGREE;
    let sum = 0;
    for (let k = first; k < DEGREE; k += 2) sum += Math.sin(k * angle) / k;
    return (2 / DEGREE) * Math.sin(angle) * sum;
  });
}

const WEIGHTS = weightsFrom(1);
/** The error estimate is what the last two terms add. */
const ERROR_WEIGHTS = weightsFrom(DEGREE - 3);

export class QuadratureStepper implements Stepper {
  readonly errorPower = DEGREE - 3;
  readonly hasCoarseError = false;
  private readonly rateBar: Address;

  constructor(private readonly workspace: StepWorkspace) {
    this.rateBar = workspace.heap.allocate(workspace.system.size);
  }

  /** The first slot gets the mean rate, by which error control sizes the integrals. */
  advance(): boolean {
    const { workspace } = this;
    const { heap, length, start, end, error, rates: mean } = workspace;
    const [h, rates] = [workspace.to - workspace.from, workspace.slot(1)];
    heap.clear(mean, length);
    heap.clear(error, length);
    for (let node = 1; node < DEGREE && length > 0; node++) {
      workspace.evaluate(workspace.time(NODES[node]), start, rates, workspace.memo(node));
      const { values } = heap;
      for (let i = 0; i < length; i++) {
        values[mean + i] += WEIGHTS[node] * values[rates + i];
        values[error + i] += h * ERROR_WEIGHTS[node] * values[rates + i];
      }
    }
    for (let i = 0; i < length; i++)
      heap.values[end + i] = heap.values[start + i] + h * heap.values[mean + i];
    return true;
  }

  adjoint(yBar: Address): void {
    const { workspace, rateBar } = this;
    const { heap, system, from, to } = workspace;
    if (heap.view(yBar, system.size).every((weight) => weight === 0)) return;
    for (let node = 1; node < DEGREE; node++) {
      for (let i = 0; i < system.size; i++)
        heap.values[rateBar + i] = (to - from) * WEIGHTS[node] * heap.values[yBar + i];
      system.ratesAdjoint(
        workspace.time(NODES[node]),
        workspace.stage(0),
        rateBar,
        yBar,
        workspace.memo(node),
      );
    }
  }
}

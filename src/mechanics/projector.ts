/** Puts a state on the constraints: Newton steps on the positions, then one solve for the velocities. */
import type { Bundle } from '../kernel/bundle.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { ActiveSet } from './active-set.js';
import type { Engine } from './engine.js';
import type { Metric } from './equations.js';

const MAX_ITERATIONS = 12;

/** The state before one step, and what that step's adjoint needs. */
interface Iterate {
  y: Address;
  memo: Address;
}

export class Projector {
  /** The iteration ends with a step below this. What is left is about its square. */
  lastStep = 1e-6;
  /** Near a singular position one solve loses digits, also of the directions, and a second step mends that. */
  leastSteps = 1;
  private readonly positions: DifferentiableMap;
  /** The last solve of `apply`, whose pivots are those of the projected state. */
  readonly velocities: DifferentiableMap;
  private readonly other: Bundle;
  private readonly iterates: Iterate[] = [];
  private readonly bar: Address;

  constructor(
    private readonly engine: Engine,
    metric: Metric,
    active: ActiveSet,
  ) {
    this.positions = active.bind(engine.equations.positionStep());
    this.velocities = active.bind(engine.equations.velocityStep(metric));
    this.other = engine.bundle();
    this.bar = engine.vector();
  }

  /** Moves the bundle in place, and leaves its integrals alone. False if the iteration does not converge. */
  apply(t: number, y: Address, directions: number): boolean {
    const { engine } = this;
    const { size } = engine;
    const other = this.other.for(directions);
    for (let i = 0, previous = Infinity; i < MAX_ITERATIONS; i++) {
      this.positions.tangent(t, y, size, other, size, directions);
      const step = engine.distance(y, other);
      if (step <= this.lastStep && i + 1 >= this.leastSteps) {
        this.velocities.tangent(t, other, size, y, size, directions);
        return true;
      }
      if (!(step < previous)) break;
      previous = step;
      for (let k = 0; k <= directions; k++) engine.heap.copy(other + k * size, y + k * size, engine.n);
    }
    return false;
  }

  /** Turns `yBar` from the adjoint after the projection of `y` into the one before. */
  adjoint(t: number, y: Address, yBar: Address): void {
    const { engine, bar } = this;
    let count = 0;
    engine.heap.copy(y, this.iterate(0).y, 2 * engine.n);
    for (
      let step = Infinity;
      (step > this.lastStep || count < this.leastSteps) && count < MAX_ITERATIONS;
      count++
    ) {
      const from = this.iterate(count);
      const to = this.iterate(count + 1);
      this.positions.value(t, from.y, to.y, from.memo);
      step = engine.distance(from.y, to.y);
    }
    this.velocities.adjoint(t, this.iterates[count].y, yBar, bar);
    for (let i = count - 1; i >= 0; i--) {
      this.positions.adjoint(t, this.iterates[i].y, bar, yBar, this.iterates[i].memo);
      if (i > 0) engine.heap.copy(yBar, bar, 2 * engine.n);
    }
  }

  private iterate(index: number): Iterate {
    const { engine } = this;
    return (this.iterates[index] ??= {
      y: engine.vector(),
      memo: engine.heap.allocate(this.positions.memoSize),
    });
  }
}

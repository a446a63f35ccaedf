/**
 * The equilibrium, with its derivatives. A change of the parameters moves it in two parts: dq₀, which keeps the
 * constraints, and N K⁻¹ Nᵀ dg along the freedoms N, which restores the balance that they and dq₀ have upset by dg.
 */
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { addMultiple, combine } from '../../linalg/span.js';
import { dot } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { Watch } from '../../mechanics/watch.js';
import type { State } from '../stage.js';
import { Equilibrium } from './equilibrium.js';
import type { Neighbourhood } from './neighbourhood.js';
import { refuseWhatCannotRest, requireHolding } from './refusals.js';

export interface Settled {
  /** The bundle of the pose, at rest. */
  y: Address;
  here: Neighbourhood;
  /** The permanent rows and those of the closed contacts. */
  holding: Mask;
  /** Does something with the rows and the contacts of the equilibrium in force. */
  within<T>(action: () => T): T;
  /** Turns `yBar` from a derivative by the pose into one by the start, and adds to the constants' adjoints. */
  adjoint(yBar: Address): void;
}

export class Settling {
  readonly equilibrium: Equilibrium;
  readonly watch: Watch;
  private readonly step: DifferentiableMap;
  private readonly before: Bundle;
  private readonly settled: Bundle;
  private readonly forces: Bundle;
  private readonly bars: [Address, Address];

  constructor(private readonly engine: Engine) {
    refuseWhatCannotRest(engine);
    this.equilibrium = new Equilibrium(engine);
    this.step = this.equilibrium.neighbourhoods.active.bind(engine.equations.positionStep());
    this.watch = new Watch(engine);
    [this.before, this.settled, this.forces] = [engine.bundle(), engine.bundle(), engine.bundle(engine.n)];
    this.bars = [engine.vector(), engine.vector()];
  }

  run(start: State, directions: number): Settled {
    const { engine, watch } = this;
    const { rows, branches } = engine;
    try {
      requireHolding(engine, start.y);
      const here = this.equilibrium.find(start);
      const y = this.withDirections(start.y, here, directions);
      requireHolding(engine, y, here.multipliers);
      const holding = here.mask.map((kept, row) => kept | rows.candidates.motion[row]);
      watch.reset();
      watch.check(
        0,
        y,
        directions,
        countKept(here.mask) < countKept(holding) ? here.mask : undefined,
        holding,
      );
      return {
        y,
        here,
        holding,
        within: (action) => this.within(here, action),
        adjoint: (yBar) => this.within(here, () => this.adjoint(y, here, yBar)),
      };
    } finally {
      branches.release();
    }
  }

  private within<T>({ mask }: Neighbourhood, action: () => T): T {
    const { neighbourhoods, contacts } = this.equilibrium;
    neighbourhoods.active.load();
    contacts.freeze(mask);
    try {
      return action();
    } finally {
      this.engine.branches.release();
    }
  }

  private withDirections(
    start: Address,
    { basis, motions, stiffness }: Neighbourhood,
    directions: number,
  ): Address {
    const { heap, n, size, scales } = this.engine;
    const [before, y, forces] = [this.before, this.settled, this.forces].map((bundle) =>
      bundle.for(directions),
    );
    heap.copy(this.equilibrium.y, before, n);
    for (let k = 1; k <= directions; k++) heap.copy(start + k * size, before + k * size, n);
    this.step.tangent(0, before, size, y, size, directions);
    this.equilibrium.neighbourhoods.unbalanced.tangent(0, y, size, forces, n, directions);
    for (let k = 1; k <= directions; k++) {
      const upset = heap.read(forces + k * n, n).map((x, i) => x / scales[i]);
      const move = stiffness.solve(Float64Array.from(basis, (vector) => dot(vector, upset)));
      addMultiple(heap.view(y + k * size, n), 1, combine(motions, move, n));
    }
    return y;
  }

  private adjoint(y: Address, { basis, motions, stiffness }: Neighbourhood, yBar: Address): void {
    const { heap, n, scales } = this.engine;
    const [forceBar, poseBar] = this.bars;
    const moveBar = Float64Array.from(motions, (motion) => dot(motion, heap.view(yBar, n)));
    const upsetBar = combine(basis, stiffness.solveTransposed(moveBar), n);
    heap.values.set(
      upsetBar.map((x, i) => x / scales[i]),
      forceBar,
    );
    this.equilibrium.neighbourhoods.unbalanced.adjoint(0, y, forceBar, poseBar);
    addMultiple(heap.view(poseBar, n), 1, heap.view(yBar, n));
    heap.clear(poseBar + n, n);
    this.step.adjoint(0, this.equilibrium.y, poseBar, yBar);
  }
}

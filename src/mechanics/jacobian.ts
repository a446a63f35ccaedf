/** The derivatives of some equations by the coordinates, as numbers: for ranks, branches and messages. */
import { pullBack } from '../expr/derivative.js';
import type { Scalar } from '../expr/graph.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import { irregular, RowSpace } from '../linalg/row-space.js';
import { POSITION, VELOCITY } from '../model/tags.js';
import { rescaling } from './scaling.js';
import type { Workspace } from './workspace.js';

/** An equation on positions, or one that is linear in the velocities. */
export interface Equation {
  value: Scalar;
  level?: 'position' | 'velocity';
  /** The size of its gradient, where that is known beforehand. */
  scale?: number;
}

/** Rows are divided by `norms`, and columns multiplied by the coordinates' scales. */
export class Jacobian extends RowSpace {
  readonly norms: Float64Array;
  private readonly map: DifferentiableMap;
  private readonly out: Address;
  private readonly probe: Address;
  /** The norms and the measured sizes at the values with which it was made. */
  private readonly first: { norms: number[]; sizes: number[] };

  constructor(
    private readonly workspace: Workspace,
    equations: readonly Equation[],
  ) {
    const { coordinates } = workspace.model.mechanism;
    const indexOf = new Map(workspace.coordinates.map((coordinate, i) => [coordinate, i]));
    const gradients = equations.map(({ value, level }) =>
      pullBack([value], [1], level === 'velocity' ? VELOCITY : POSITION),
    );
    const columns = gradients.map((row) =>
      [...row.keys()].map((x) => indexOf.get(coordinates.of(x)) as number),
    );
    super(columns, workspace.n);
    this.map = workspace.compile({ outputs: gradients.map((row) => [...row.values()]) });
    this.out = workspace.heap.allocate(this.entries.length);
    this.norms = new Float64Array(equations.length);
    this.probe = workspace.vector();
    const sizes = this.sizesNearGuess();
    this.first = { norms: equations.map(({ scale }, row) => scale ?? (sizes[row] || 1)), sizes };
    this.norms.set(this.first.norms);
  }

  /** Lets each norm follow its row's size at the present values. It must have been made at the problem's own. */
  rescale(): void {
    const { first } = this;
    const sizes = this.workspace.scaling.isOwn ? first.sizes : this.sizesNearGuess();
    this.norms.set(first.norms.map((norm, row) => norm * rescaling(sizes[row] / first.sizes[row])));
  }

  /** Fills `entries` at this state. */
  at(t: number, y: Address): this {
    const { heap, scales } = this.workspace;
    this.map.value(t, y, this.out);
    const { values } = heap;
    let entry = 0;
    for (let row = 0; row < this.columns.length; row++) {
      for (const column of this.columns[row]) {
        this.entries[entry] = (values[this.out + entry++] * scales[column]) / this.norms[row];
      }
    }
    return this;
  }

  /** A gradient may vanish at the guess by chance, so this looks beside it too. Rounding noise counts as none. */
  private sizesNearGuess(): number[] {
    const { heap, scales, scaling } = this.workspace;
    const [y, guess] = [this.probe, this.workspace.guessedPositions()];
    const sizes = this.columns.map(() => 0);
    this.norms.fill(1);
    for (const offset of [0, 0.1]) {
      guess.forEach((start, i) => (heap.values[y + i] = start + offset * scales[i] * irregular(i)));
      this.at(0, y);
      sizes.forEach((size, row) => {
        const entries = this.entries.subarray(this.starts[row], this.starts[row + 1]);
        sizes[row] = Math.max(size, entries.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0) || 0);
      });
    }
    const noise = 1e-13 * Math.min(1, scaling.length);
    return sizes.map((size) => (size > noise && size < Infinity ? size : 0));
  }
}

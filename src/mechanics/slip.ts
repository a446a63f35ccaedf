/**
 * The efforts φ of sliding friction. Where a limit reads a reaction, φ = F(x, φ) is an equation of its own, around the
 * linear system for the accelerations. It is solved by Newton's method and differentiated implicitly:
 *
 *     (I − ∂F/∂φ) dφ = ∂F/∂x dx + ∂F/∂p dp
 *
 * Where the determinant of that matrix is not positive, more friction only presses harder, and the mechanism jams.
 * This is Painlevé's paradox.
 */
import { dependsOn, type Node, type Scalar } from '../expr/graph.js';
import { Bundle } from '../kernel/bundle.js';
import type { Constants } from '../kernel/constants.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap, MapDefinition } from '../kernel/map-definition.js';
import { determinant } from '../linalg/blocks.js';
import { RealLu } from '../linalg/dense-lu.js';
import { maxNorm } from '../linalg/vectors.js';
import type { Mechanism } from '../model/mechanism.js';
import { ACCELERATION, MULTIPLIER } from '../model/tags.js';

const MAX_ITERATIONS = 40;
/** Newton's method ends with a step of this relative size, which leaves rounding. */
const CONVERGED = 1e-9;
/** So it does if a step changes no slope by more than this. The law is then linear, and even efforts near zero are found. */
const LINEAR = 1e-13;
/** Below this determinant, forces grow without bound as the mechanism is about to jam. */
const JAMMING = 1e-2;

export class Slip {
  /** The efforts that follow from the state alone, and the frictions whose efforts need solving for. */
  readonly explicit = new Map<Node, Scalar>();
  readonly implicit: { name: string; variable: Node; law: Scalar }[] = [];
  /** The frictions that were at or near a jam in some evaluation since this was last cleared. */
  readonly jamming = new Set<string>();

  constructor({ frictions, frictionLaws }: Mechanism) {
    frictions.forEach(({ name, slip }, i) => {
      const law = frictionLaws[i].effort;
      if (dependsOn(law, ACCELERATION | MULTIPLIER)) this.implicit.push({ name, variable: slip, law });
      else this.explicit.set(slip, law);
    });
  }

  /** The definition with the unknown efforts as further inputs, and their laws as further outputs. */
  open(definition: MapDefinition): MapDefinition {
    const inputs = [...definition.inputs, ...this.implicit.map(({ variable }) => variable)];
    return { ...definition, inputs, outputs: [...definition.outputs, this.implicit.map(({ law }) => law)] };
  }
}

/** Closes a map that `Slip.open` has opened. Where the mechanism jams, its outputs are NaN. */
export class SlipMap implements DifferentiableMap {
  readonly inputCount: number;
  readonly outputCount: number;
  readonly memoSize: number;
  private readonly count: number;
  private readonly lu: RealLu;
  /** I − ∂F/∂φ at the latest iterate. */
  private matrix: number[][] = [];
  /** The inner map's bundles: along each effort, and along the run's directions. */
  private readonly byEffort: [Bundle, Bundle];
  private readonly byDirection: [Bundle, Bundle];

  constructor(
    private readonly constants: Constants,
    private readonly slip: Slip,
    private readonly inner: DifferentiableMap,
  ) {
    const count = (this.count = slip.implicit.length);
    [this.inputCount, this.outputCount, this.memoSize] = [
      inner.inputCount - count,
      inner.outputCount - count,
      inner.memoSize,
    ];
    this.lu = new RealLu(count);
    const bundles = (): [Bundle, Bundle] => [
      new Bundle(constants.heap, inner.inputCount),
      new Bundle(constants.heap, inner.outputCount),
    ];
    [this.byEffort, this.byDirection] = [bundles(), bundles()];
  }

  inversePivot(index: number, memo?: Address): number {
    return this.inner.inversePivot(index, memo);
  }

  value(t: number, x: Address, out: Address, memo?: Address): void {
    this.tangent(t, x, 0, out, 0, 0, memo);
  }

  tangent(
    t: number,
    x: Address,
    xStride: number,
    out: Address,
    outStride: number,
    directions: number,
    memo?: Address,
  ): void {
    const { inner, count, inputCount, outputCount } = this;
    const { heap } = this.constants;
    const efforts = this.solve(t, x);
    const [input, output] = this.byDirection.map((bundle) => bundle.for(directions));
    heap.clear(input, (directions + 1) * inner.inputCount);
    for (let k = 0; k <= directions; k++)
      heap.copy(x + k * xStride, input + k * inner.inputCount, inputCount);
    heap.values.set(efforts, input + inputCount);
    inner.tangent(t, input, inner.inputCount, output, inner.outputCount, directions, memo);
    const { values } = heap;
    for (let k = 0; k <= directions; k++) {
      heap.copy(output + k * inner.outputCount, out + k * outStride, outputCount);
      if (k === 0) continue;
      const change = heap.read(output + k * inner.outputCount + outputCount, count);
      this.lu.solve(change);
      for (let j = 0; j < count; j++) {
        const slopes = this.slopesAlong(j);
        for (let i = 0; i < outputCount; i++)
          values[out + k * outStride + i] += change[j] * values[slopes + i];
      }
    }
  }

  adjoint(t: number, x: Address, outBar: Address, xBar: Address): void {
    const { inner, count, inputCount, outputCount } = this;
    const { heap } = this.constants;
    this.solve(t, x);
    const [inputBar, outputBar] = this.byDirection.map((bundle) => bundle.for(0));
    const weights = Float64Array.from({ length: count }, (_, j) => {
      const slopes = this.slopesAlong(j);
      let sum = 0;
      for (let i = 0; i < outputCount; i++) sum += heap.values[outBar + i] * heap.values[slopes + i];
      return sum;
    });
    this.lu.solveTransposed(weights);
    heap.copy(outBar, outputBar, outputCount);
    heap.values.set(weights, outputBar + outputCount);
    inner.adjoint(t, this.byEffort[0].for(count), outputBar, inputBar);
    heap.copy(inputBar, xBar, inputCount);
  }

  private slopesAlong(effort: number): Address {
    return this.byEffort[1].for(this.count) + (effort + 1) * this.inner.outputCount;
  }

  /** It starts from no friction, so that no result depends on an earlier one, and leaves the slopes at the solution. */
  private solve(t: number, x: Address): Float64Array {
    const { inner, count, inputCount, outputCount, constants } = this;
    const { heap } = constants;
    const [input, output] = this.byEffort.map((bundle) => bundle.for(count));
    heap.clear(input, (count + 1) * inner.inputCount);
    heap.copy(x, input, inputCount);
    for (let j = 0; j < count; j++) heap.values[input + (j + 1) * inner.inputCount + inputCount + j] = 1;
    const efforts = new Float64Array(count);
    for (let iteration = 0, isLast = false; iteration < MAX_ITERATIONS; iteration++) {
      heap.values.set(efforts, input + inputCount);
      constants.withFixedValues(() =>
        inner.tangent(t, input, inner.inputCount, output, inner.outputCount, count),
      );
      const step = heap.read(output + outputCount, count).map((law, j) => law - efforts[j]);
      if (!step.every(Number.isFinite)) return efforts.fill(NaN);
      const before = this.matrix;
      if (!this.factor()) break;
      isLast ||=
        iteration > 0 &&
        this.matrix.every((row, i) => row.every((x, j) => Math.abs(x - before[i][j]) <= LINEAR));
      if (isLast || maxNorm(step) <= 1e-15 * maxNorm(efforts)) return efforts;
      this.lu.solve(step);
      step.forEach((change, j) => (efforts[j] += change));
      isLast = maxNorm(step) <= CONVERGED * maxNorm(efforts);
    }
    this.noteJam();
    heap.values.fill(NaN, input + inputCount, input + inner.inputCount);
    return efforts.fill(NaN);
  }

  /** Factors I − ∂F/∂φ, unless the mechanism jams. */
  private factor(): boolean {
    const { count, lu } = this;
    const { values } = this.constants.heap;
    const rows = this.slip.implicit.map((_, i) =>
      this.slip.implicit.map((__, j) => Number(i === j) - values[this.slopesAlong(j) + this.outputCount + i]),
    );
    this.matrix = rows;
    rows.forEach((row, i) => lu.matrix.set(row, i * count));
    const size = count === 1 ? rows[0][0] : determinant(rows);
    if (size < JAMMING) this.noteJam();
    return size > 0 && lu.factor();
  }

  private noteJam(): void {
    const { values } = this.constants.heap;
    this.slip.implicit.forEach(({ name }, i) => {
      const isCoupled = this.slip.implicit.some(
        (_, j) => values[this.slopesAlong(j) + this.outputCount + i] !== 0,
      );
      if (isCoupled) this.slip.jamming.add(name);
    });
  }
}

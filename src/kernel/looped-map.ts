/**
 * A large map: a loop for each shape of element, around a sparse solve.
 *
 * It works in one stretch of the heap, [inputs, invariants, unknowns, residuals, outputs], with two shadows of the same
 * layout: for a tangent, and for the adjoints.
 */
import type { Node } from '../expr/graph.js';
import { SparseLdl } from '../linalg/sparse-ldl.js';
import type { Block } from './block.js';
import { compileLdl, type Factorization } from './compiled-ldl.js';
import type { Constants } from './constants.js';
import type { Address, Heap } from './heap.js';
import { Invariants } from './invariants.js';
import { compileLoops, storeTable, type Table } from './kernel.js';
import { leavesOf, outputShapes, termShapes, type Places } from './looped-elements.js';
import { ACTIVE, UNKNOWN, unknownsOf } from './map-definition.js';
import type { DifferentiableMap, MapDefinition } from './map-definition.js';
import type { Shape } from './shapes.js';
import { SineTable } from './sine-table.js';
import { TermLoop } from './term-loop.js';
import type { Routine } from './wasm.js';

/** Larger factors are computed again for an adjoint, since keeping them for every stage would crowd out the steps. */
const MAX_MEMO = 4000;

interface Loop {
  shape: Shape;
  table: Table;
}

/** The loops over the residuals and over the outputs. */
interface Sweeps {
  terms: Routine;
  outputs: Routine;
}

export class LoopedMap implements DifferentiableMap {
  readonly inputCount: number;
  readonly outputCount: number;
  readonly memoSize: number;
  private readonly pivots: Int32Array;
  private readonly heap: Heap;
  private readonly invariants: Invariants;
  private readonly size: number;
  private readonly at: Places;
  private readonly tangentShadow: number;
  private readonly adjointShadow: number;
  private readonly ldl: SparseLdl;
  private readonly matrix: Address;
  private readonly factorization: Factorization;
  private readonly termLoops: Loop[];
  private readonly outputLoops: Loop[];
  private readonly fillSines: Routine;
  private readonly values: Sweeps;
  private tangents?: Sweeps;
  private adjoints?: Sweeps;

  constructor(constants: Constants, definition: MapDefinition, invariantNodes: readonly Node[]) {
    const heap = (this.heap = constants.heap);
    const unknowns = unknownsOf(definition);
    this.size = unknowns.length;
    this.inputCount = definition.inputs.length;
    this.outputCount = definition.outputs.flat().length;
    this.at = {
      inputs: heap.allocate(this.inputCount),
      invariants: heap.allocate(invariantNodes.length),
      unknowns: heap.allocate(this.size),
      residuals: heap.allocate(this.size),
      outputs: heap.allocate(this.outputCount),
    };
    const shadow = (): number =>
      heap.allocate(this.at.outputs + this.outputCount - this.at.inputs) - this.at.inputs;
    [this.tangentShadow, this.adjointShadow] = [shadow(), shadow()];
    this.invariants = new Invariants(
      constants,
      invariantNodes,
      this.at.invariants,
      this.at.invariants + this.adjointShadow,
    );

    const sines = new SineTable(heap);
    const leafOf = leavesOf(constants, definition, invariantNodes, this.at, sines);
    const shapes = termShapes(heap, definition, this.at, leafOf);
    const parts = shapes.map((shape) => new TermLoop(shape, this.at.residuals));
    const firstMultiplier = definition.system?.coordinates.length ?? 0;
    this.ldl = new SparseLdl(
      this.size,
      parts.flatMap((part) => part.pattern()),
      firstMultiplier,
    );
    this.matrix = heap.allocate(this.ldl.slotCount);
    this.factorization = compileLdl(heap, this.ldl, this.matrix, this.at.residuals);
    this.pivots = Int32Array.from(unknowns, (_, i) => {
      const unknown = (i + firstMultiplier) % this.size;
      return this.entry(unknown, unknown);
    });

    this.memoSize = this.ldl.slotCount <= MAX_MEMO ? this.ldl.slotCount + this.size : 0;

    const assemblies = parts.map((part) => part.compile(heap, (i, j) => this.entry(i, j)));
    this.termLoops = assemblies.map(([{ table }], i) => ({ shape: shapes[i], table }));
    this.outputLoops = outputShapes(heap, definition, this.at, leafOf).map((shape) => ({
      shape,
      table: storeTable(heap, shape.rows),
    }));
    this.fillSines = sines.compile();
    this.values = {
      terms: compileLoops(heap, assemblies.flat()),
      outputs: this.compile(this.outputLoops, (shape) => shape.block(shape.values)),
    };
  }

  inversePivot(index: number): number {
    return this.heap.values[this.pivots[index]];
  }

  value(t: number, x: Address, out: Address, memo?: Address): void {
    const { heap, at } = this;
    this.solve(t, x);
    if (memo !== undefined && this.memoSize > 0) {
      heap.copy(at.unknowns, memo, this.size);
      heap.copy(this.matrix, memo + this.size, this.ldl.slotCount);
    }
    heap.clear(at.outputs, this.outputCount);
    this.values.outputs(t);
    heap.copy(at.outputs, out, this.outputCount);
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
    this.value(t, x, out, memo);
    if (directions === 0) return;
    const { heap, at, tangentShadow: shadow, invariants } = this;
    const rates = invariants.prepareTangents(directions);
    this.tangents ??= {
      terms: this.compile(this.termLoops, (shape) => shape.tangentBlock(ACTIVE, shadow, true)),
      outputs: this.compile(this.outputLoops, (shape) => shape.tangentBlock(ACTIVE | UNKNOWN, shadow, false)),
    };
    for (let k = 1; k <= directions; k++) {
      heap.copy(x + k * xStride, at.inputs + shadow, this.inputCount);
      heap.copy(rates + (k - 1) * invariants.tangentStride, at.invariants + shadow, invariants.count);
      heap.clear(at.residuals + shadow, this.size);
      this.tangents.terms(t);
      this.backSolve(at.residuals + shadow, at.unknowns + shadow);
      heap.clear(at.outputs + shadow, this.outputCount);
      this.tangents.outputs(t);
      heap.copy(at.outputs + shadow, out + k * outStride, this.outputCount);
    }
  }

  adjoint(t: number, x: Address, outBar: Address, xBar: Address, memo?: Address): void {
    const { heap, at, adjointShadow: shadow, invariants } = this;
    this.adjoints ??= {
      terms: this.compile(this.termLoops, (shape) => shape.adjointBlock(ACTIVE, shadow, true)),
      outputs: this.compile(this.outputLoops, (shape) => shape.adjointBlock(ACTIVE | UNKNOWN, shadow, false)),
    };
    if (memo !== undefined && this.memoSize > 0) this.recall(x, memo);
    else this.solve(t, x);
    invariants.expectAdjoints();
    heap.clear(at.inputs + shadow, this.inputCount);
    heap.clear(at.unknowns + shadow, this.size);
    heap.copy(outBar, at.outputs + shadow, this.outputCount);
    this.adjoints.outputs(t);
    this.backSolve(at.unknowns + shadow, at.residuals + shadow);
    this.adjoints.terms(t);
    heap.copy(at.inputs + shadow, xBar, this.inputCount);
  }

  private load(x: Address): void {
    this.invariants.prepare();
    this.heap.copy(x, this.at.inputs, this.inputCount);
    this.fillSines(0);
  }

  /** Leaves the factors of K in `matrix`, and z among the unknowns. */
  private solve(t: number, x: Address): void {
    const { heap, at } = this;
    this.load(x);
    heap.clear(at.residuals, this.size);
    heap.clear(this.matrix, this.ldl.slotCount);
    this.values.terms(t);
    this.factorization.factor();
    this.backSolve(at.residuals, at.unknowns);
  }

  /** Leaves what `solve` does. */
  private recall(x: Address, memo: Address): void {
    const { heap, at } = this;
    this.load(x);
    heap.copy(memo, at.unknowns, this.size);
    heap.copy(memo + this.size, this.matrix, this.ldl.slotCount);
  }

  private backSolve(right: Address, solution: Address): void {
    const { residuals } = this.at;
    if (right !== residuals) this.heap.copy(right, residuals, this.size);
    this.factorization.solve();
    this.heap.copy(residuals, solution, this.size);
  }

  private entry(i: number, j: number): Address {
    return this.matrix + this.ldl.slot(i, j);
  }

  private compile(loops: Loop[], blockOf: (shape: Shape) => Block): Routine {
    const blocks = loops.map(({ shape, table }) => ({ block: blockOf(shape), table }));
    return compileLoops(this.heap, blocks);
  }
}

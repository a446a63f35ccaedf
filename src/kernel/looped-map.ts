/**
 * A large map: a loop for each shape of element, around a sparse solve.
 *
 * It works in one frame of [inputs, invariants, unknowns, residuals, outputs], with a shadow of the same layout
 * for a tangent or the adjoints.
 */
import type { Node, Scalar } from '../expr/graph.js';
import { neg } from '../expr/scalar.js';
import { SparseLdl } from '../linalg/sparse-ldl.js';
import type { Block } from './block.js';
import { compileLdl, type Factorization } from './compiled-ldl.js';
import type { Constants } from './constants.js';
import type { Address, Heap } from './heap.js';
import { Invariants } from './invariants.js';
import { compileLoops, storeTable, type Table } from './kernel.js';
import { ACTIVE, linearize, PASSIVE, UNKNOWN, unknownsOf } from './map-definition.js';
import type { DifferentiableMap, MapDefinition } from './map-definition.js';
import { groupByShape, type Element, type Leaf, type Shape } from './shapes.js';
import type { Routine } from './wasm.js';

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
  readonly memoSize = 0;
  private readonly inversePivots: Int32Array;
  private readonly heap: Heap;
  private readonly invariants: Invariants;
  private readonly size: number;
  private readonly at: Record<'inputs' | 'invariants' | 'unknowns' | 'residuals' | 'outputs', Address>;
  private readonly shadow: number;
  private readonly ldl: SparseLdl;
  private readonly matrix: Address;
  private readonly factorization: Factorization;
  private readonly termLoops: Loop[];
  private readonly outputLoops: Loop[];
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
    this.shadow = heap.allocate(this.at.outputs + this.outputCount - this.at.inputs) - this.at.inputs;
    this.invariants = new Invariants(constants, invariantNodes, this.at.invariants);

    const leaves = new Map<Node, Leaf>();
    const place = (nodes: readonly Node[], tag: number, first: Address): void =>
      nodes.forEach((node, i) => leaves.set(node, { tag, address: first + i }));
    place(definition.inputs, ACTIVE, this.at.inputs);
    place(invariantNodes, ACTIVE, this.at.invariants);
    place(unknowns, UNKNOWN, this.at.unknowns);
    if (definition.time) leaves.set(definition.time, 'time');
    const leafOf = (node: Node): Leaf =>
      leaves.get(node) ?? { tag: PASSIVE, address: constants.controls.get(node) as Address };

    const termShapes = groupByShape(heap, this.termElements(definition, unknowns), leafOf);
    const linear = termShapes.map((shape) =>
      linearize(shape.leaves.slice(0, shape.values.length), shape.values),
    );
    const positions = termShapes.map(({ elements }, i) =>
      elements.map(({ targets }) =>
        linear[i].entries.map(
          ({ row, column }) => [this.rowOf(targets[row]), this.rowOf(targets[column])] as const,
        ),
      ),
    );
    const firstMultiplier = definition.system?.coordinates.length ?? 0;
    this.ldl = new SparseLdl(this.size, positions.flat(2), firstMultiplier);
    this.matrix = heap.allocate(this.ldl.slotCount);
    this.factorization = compileLdl(heap, this.ldl, this.matrix, this.at.residuals);
    this.inversePivots = Int32Array.from(unknowns, (_, i) => {
      const unknown = (i + firstMultiplier) % this.size;
      return this.entry(unknown, unknown);
    });

    // The entries of K follow the residuals as further targets.
    this.termLoops = termShapes.map((shape, i) => {
      const rows = shape.rows.map((row, j) => [
        ...row,
        ...positions[i][j].map((pair) => this.entry(...pair)),
      ]);
      return { shape, table: storeTable(heap, rows) };
    });
    this.outputLoops = groupByShape(heap, this.outputElements(definition), leafOf).map((shape) => ({
      shape,
      table: storeTable(heap, shape.rows),
    }));
    const assembled = (i: number): Scalar[] => [
      ...linear[i].residuals.map(neg),
      ...linear[i].entries.map(({ value }) => value),
    ];
    this.values = {
      terms: this.compile(this.termLoops, (shape, i) => shape.block(assembled(i))),
      outputs: this.compile(this.outputLoops, (shape) => shape.block(shape.values)),
    };
  }

  inversePivot(index: number): number {
    return this.heap.values[this.inversePivots[index]];
  }

  value(t: number, x: Address, out: Address): void {
    const { heap, at } = this;
    this.solve(t, x);
    heap.clear(at.outputs, this.outputCount);
    this.values.outputs(t);
    heap.copy(at.outputs, out, this.outputCount);
  }

  tangent(t: number, x: Address, xStride: number, out: Address, outStride: number, directions: number): void {
    this.value(t, x, out);
    if (directions === 0) return;
    const { heap, at, shadow, invariants } = this;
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

  adjoint(t: number, x: Address, outBar: Address, xBar: Address): void {
    const { heap, at, shadow, invariants } = this;
    this.adjoints ??= {
      terms: this.compile(this.termLoops, (shape) => shape.adjointBlock(ACTIVE, shadow, true)),
      outputs: this.compile(this.outputLoops, (shape) => shape.adjointBlock(ACTIVE | UNKNOWN, shadow, false)),
    };
    this.solve(t, x);
    invariants.expectAdjoints();
    heap.clear(at.inputs + shadow, at.residuals - at.inputs);
    heap.copy(invariants.adjoints, at.invariants + shadow, invariants.count);
    heap.copy(outBar, at.outputs + shadow, this.outputCount);
    this.adjoints.outputs(t);
    this.backSolve(at.unknowns + shadow, at.residuals + shadow);
    this.adjoints.terms(t);
    heap.copy(at.invariants + shadow, invariants.adjoints, invariants.count);
    heap.copy(at.inputs + shadow, xBar, this.inputCount);
  }

  /** Leaves the factors of K in `matrix`, and z among the unknowns. */
  private solve(t: number, x: Address): void {
    const { heap, at } = this;
    this.invariants.prepare();
    heap.copy(x, at.inputs, this.inputCount);
    heap.clear(at.residuals, this.size);
    heap.clear(this.matrix, this.ldl.slotCount);
    this.values.terms(t);
    this.factorization.factor();
    this.backSolve(at.residuals, at.unknowns);
  }

  private backSolve(right: Address, solution: Address): void {
    const { residuals } = this.at;
    if (right !== residuals) this.heap.copy(right, residuals, this.size);
    this.factorization.solve();
    this.heap.copy(residuals, solution, this.size);
  }

  private rowOf(target: Address): number {
    return target - this.at.residuals;
  }

  private entry(i: number, j: number): Address {
    return this.matrix + this.ldl.slot(i, j);
  }

  private termElements({ system }: MapDefinition, unknowns: readonly Node[]): Element[] {
    const targetOf = new Map(unknowns.map((unknown, i) => [unknown, this.at.residuals + i]));
    return (system?.terms ?? []).map((term) => {
      const first = [...term.keys()];
      return { first, values: [...term.values()], targets: first.map((row) => targetOf.get(row) as Address) };
    });
  }

  private outputElements({ outputs }: MapDefinition): Element[] {
    let target = this.at.outputs;
    return outputs.map((group) => {
      const values = [group].flat();
      return { first: [], values, targets: values.map(() => target++) };
    });
  }

  private compile(loops: Loop[], blockOf: (shape: Shape, index: number) => Block): Routine {
    const blocks = loops.map(({ shape, table }, i) => ({ block: blockOf(shape, i), table }));
    return compileLoops(this.heap, blocks);
  }
}

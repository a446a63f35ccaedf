/** A small map, whose value, tangent and adjoint are one call each. Each is compiled when first used. */
import type { Constants } from './constants.js';
import type { Address, Heap } from './heap.js';
import type { Invariants } from './invariants.js';
import { compileBlock } from './kernel.js';
import type { DifferentiableMap, MapDefinition } from './map-definition.js';
import type { UnrolledProgram } from './unrolled-program.js';
import type { Routine } from './wasm.js';

export class UnrolledMap implements DifferentiableMap {
  readonly inputCount: number;
  readonly outputCount: number;
  readonly memoSize: number;
  private readonly heap: Heap;
  private readonly ownMemo: Address;
  private readonly ownOutput: Address;
  private valueKernel: Routine | undefined = undefined;
  private tangentKernel: Routine | undefined = undefined;
  private directionKernel: Routine | undefined = undefined;
  private adjointKernel: Routine | undefined = undefined;

  constructor(
    constants: Constants,
    definition: MapDefinition,
    private readonly program: UnrolledProgram,
    private readonly invariants: Invariants,
  ) {
    this.heap = constants.heap;
    this.inputCount = definition.inputs.length;
    this.outputCount = definition.outputs.flat().length;
    this.memoSize = program.memoSize;
    this.ownMemo = this.heap.allocate(this.memoSize);
    this.ownOutput = this.heap.allocate(this.outputCount);
  }

  inversePivots(out: Float64Array, memo: Address = this.ownMemo): Float64Array {
    const { values } = this.heap;
    for (let i = 0; i < out.length; i++) out[i] = values[memo + i];
    return out;
  }

  value(t: number, x: Address, out: Address, memo: Address = this.ownMemo): void {
    this.invariants.prepare();
    this.valueKernel ??= compileBlock(this.heap, this.program.valueBlock(), 3);
    this.valueKernel(t, x, out, memo);
  }

  tangent(
    t: number,
    x: Address,
    xStride: number,
    out: Address,
    outStride: number,
    directions: number,
    memo: Address = this.ownMemo,
  ): void {
    if (directions === 0) return this.value(t, x, out, memo);
    const { invariants } = this;
    invariants.prepare();
    const rates = invariants.prepareTangents(directions);
    this.tangentKernel ??= compileBlock(this.heap, this.program.tangentBlock(), 6);
    for (let k = 1; k <= directions; k++) {
      const kernel =
        k === 1
          ? this.tangentKernel
          : (this.directionKernel ??= compileBlock(this.heap, this.program.directionBlock(), 6));
      kernel(
        t,
        x,
        out,
        memo,
        x + k * xStride,
        out + k * outStride,
        rates + (k - 1) * invariants.tangentStride,
      );
    }
  }

  adjoint(t: number, x: Address, outBar: Address, xBar: Address, memo?: Address): void {
    if (memo === undefined) this.value(t, x, this.ownOutput);
    this.invariants.prepare();
    this.invariants.expectAdjoints();
    this.adjointKernel ??= compileBlock(this.heap, this.program.adjointBlock(), 4);
    this.adjointKernel(t, x, outBar, memo ?? this.ownMemo, xBar);
  }
}

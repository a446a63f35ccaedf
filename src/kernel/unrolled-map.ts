/** A small map, whose value, tangent and adjoint are one call each. Each is compiled when first used. */
import { compileCalls, type Call } from './calls.js';
import type { Constants } from './constants.js';
import type { Address, Heap } from './heap.js';
import type { Invariants } from './invariants.js';
import { compileBlock } from './kernel.js';
import type { DifferentiableMap, MapDefinition, MapRoutines } from './map-definition.js';
import type { UnrolledProgram } from './unrolled-program.js';
import { F64, I32, type Routine } from './wasm.js';

/** The code of a Jacobian grows with its columns, and with more it takes longer to compile than it saves. */
const MAX_JACOBIAN_INPUTS = 12;

const ARGUMENTS = { t: F64, x: I32, out: I32, memo: I32 } as const;

export class UnrolledMap implements DifferentiableMap, MapRoutines {
  readonly routines = this;
  readonly inputCount: number;
  readonly outputCount: number;
  readonly memoSize: number;
  private readonly heap: Heap;
  private readonly ownMemo: Address;
  private readonly ownOutput: Address;
  private readonly kernels: Record<
    'value' | 'tangent' | 'direction' | 'adjoint' | 'jacobian',
    Routine | undefined
  > = {
    value: undefined,
    tangent: undefined,
    direction: undefined,
    adjoint: undefined,
    jacobian: undefined,
  };
  /** By the number of directions, with the addresses that each has built in. */
  private readonly tangentRoutines: ({ rates: Address; stride: number; routine: Routine } | undefined)[] = [];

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

  inversePivot(index: number, memo: Address = this.ownMemo): number {
    return this.heap.values[memo + index];
  }

  value(t: number, x: Address, out: Address, memo: Address = this.ownMemo): void {
    this.invariants.prepare();
    this.valueKernel()(t, x, out, memo);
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
    for (let k = 1; k <= directions; k++) {
      const ownRates = rates + (k - 1) * invariants.tangentStride;
      this.directionKernel(k)(t, x, out, memo, x + k * xStride, out + k * outStride, ownRates);
    }
  }

  adjoint(t: number, x: Address, outBar: Address, xBar: Address, memo?: Address): void {
    if (memo === undefined) this.value(t, x, this.ownOutput);
    this.adjointRoutine()(t, x, outBar, memo ?? this.ownMemo, xBar);
  }

  tangentRoutine(stride: number, directions: number): Routine {
    const { invariants } = this;
    invariants.prepare();
    if (directions === 0) return this.valueKernel();
    const rates = invariants.prepareTangents(directions);
    const known = this.tangentRoutines[directions];
    if (known?.rates === rates && known.stride === stride) return known.routine;
    const calls = Array.from({ length: directions }, (_, i): Call<keyof typeof ARGUMENTS> => {
      const offset = (i + 1) * stride;
      const ofDirection = [
        { x: 1, one: offset },
        { out: 1, one: offset },
        { one: rates + i * invariants.tangentStride },
      ];
      return { routine: this.directionKernel(i + 1), args: ['t', 'x', 'out', 'memo', ...ofDirection] };
    });
    const routine = compileCalls(this.heap, ARGUMENTS, calls);
    this.tangentRoutines[directions] = { rates, stride, routine };
    return routine;
  }

  adjointRoutine(): Routine {
    this.invariants.prepare();
    this.invariants.expectAdjoints();
    return (this.kernels.adjoint ??= compileBlock(this.heap, this.program.adjointBlock(), 4));
  }

  jacobianRoutine(): Routine | undefined {
    if (this.inputCount > MAX_JACOBIAN_INPUTS) return undefined;
    this.invariants.prepare();
    return (this.kernels.jacobian ??= compileBlock(this.heap, this.program.jacobianBlock(), 2));
  }

  private valueKernel(): Routine {
    return (this.kernels.value ??= compileBlock(this.heap, this.program.valueBlock(), 3));
  }

  /** The kernel of the first direction gives the value too. */
  private directionKernel(k: number): Routine {
    const { kernels, heap, program } = this;
    if (k === 1) return (kernels.tangent ??= compileBlock(heap, program.tangentBlock(), 6));
    return (kernels.direction ??= compileBlock(heap, program.directionBlock(), 6));
  }
}

/**
 * `SparseLdl` in WebAssembly, for a matrix at a fixed place in the heap. Columns of one length share straight-line
 * code, and a table gives each column its addresses. This is several times faster than loops over short columns.
 */
import { Graph, type Node } from '../expr/graph.js';
import { apply, div, mul, neg, sub } from '../expr/scalar.js';
import type { SparseLdl } from '../linalg/sparse-ldl.js';
import type { Block, Place, Write } from './block.js';
import type { Address, Heap } from './heap.js';
import { placed, writesTo } from './invariants.js';
import { compileBlock, compileSequence } from './kernel.js';
import { factorSymbolically, solveSymbolically } from './symbolic-ldl.js';
import type { Routine } from './wasm.js';

/** Up to this many updates, code for the whole factorization is fastest, since its sums stay in registers. */
const MAX_WRITTEN_OUT = 8000;
/** The code for a column grows as the square of its length. A longer one makes the plain loops as good. */
const MAX_LENGTH = 40;
/** The share of all columns that a pattern must have to get code of its own. */
const COMMON = 0.02;
/** Compiling costs about as much as it saves in this many calls. The maps of assembly seldom get that many. */
const HOT = 200;

/** A row of the tables holds the address of the column, of its unknown, and of the unknowns below. */
const COLUMN: Place = { column: 0, offset: 0 };
const unknownAt = (i: number): Place => ({ column: 1 + i, offset: 0 });

function variables(count: number): Node[] {
  return new Graph().variables(count, 0);
}

/** `targetOf` places each update. */
function eliminate(length: number, targetOf = unknownAt): Block {
  const [diagonal, ...below] = variables(length);
  const inverse = div(1, diagonal);
  const factors = below.map((entry) => mul(entry, inverse));
  const updates = factors.flatMap((factor, p) => below.slice(p).map((entry) => neg(mul(factor, entry))));
  const writes: Write[] = [
    ...[inverse, ...factors].map((value, offset) => ({ to: { ...COLUMN, offset }, value })),
    ...updates.map((value, i) => ({ to: targetOf(i), value, add: true })),
  ];
  return { reads: new Map(placed([diagonal, ...below], COLUMN)), writes };
}

function perLength(make: (length: number) => Block): (length: number) => Block {
  const blocks: Block[] = [];
  return (length) => (blocks[length] ??= make(length));
}

/**
 * A column's row in the table holds its address, then the targets of its updates. In a regular mechanism many columns
 * have their targets at the same distances. Those go into the code instead, which keeps the table within the cache.
 */
function eliminations(
  { size, starts, targets }: SparseLdl,
  matrix: Address,
): { block: Block; row: number[] }[] {
  const patterns = new Map<string, { uses: number; block?: Block }>();
  let update = 0;
  const columns = Array.from({ length: size }, (_, k) => {
    const length = starts[k + 1] - starts[k];
    const distances = targets
      .subarray(update, (update += (length * (length - 1)) / 2))
      .map((slot) => slot - starts[k]);
    const key = distances.join();
    const pattern = patterns.get(key) ?? { uses: 0 };
    patterns.set(key, pattern);
    pattern.uses++;
    return { first: matrix + starts[k], length, distances, pattern };
  });
  const general = perLength(eliminate);
  return columns.map(({ first, length, distances, pattern }) => {
    if (pattern.uses < COMMON * size)
      return { block: general(length), row: [first, ...distances.map((d) => first + d)] };
    pattern.block ??= eliminate(length, (i) => ({ ...COLUMN, offset: distances[i] }));
    return { block: pattern.block, row: [first] };
  });
}

function forward(length: number): Block {
  const [known, ...factors] = variables(length);
  return {
    reads: new Map([[known, unknownAt(0)], ...placed(factors, { ...COLUMN, offset: 1 })]),
    writes: factors.map((factor, i) => ({ to: unknownAt(i + 1), value: neg(mul(factor, known)), add: true })),
  };
}

function backward(length: number): Block {
  const all = variables(2 * length);
  const [entries, unknowns] = [all.slice(0, length), all.slice(length)];
  const [own, ...below] = entries.map((entry, i) => mul(entry, unknowns[i]));
  return {
    reads: new Map([...placed(entries, COLUMN), ...unknowns.map((x, i): [Node, Place] => [x, unknownAt(i)])]),
    writes: [{ to: unknownAt(0), value: below.reduceRight(sub, own) }],
  };
}

export interface Factorization {
  factor: Routine;
  /** In place, on the vector that the factorization was compiled for. */
  solve: Routine;
}

/** The two do the same operations in the same order, so no result shows which of them ran. */
function compiledOnceHot(plain: () => void, compile: () => Routine): Routine {
  let [calls, routine] = [0, plain];
  return () => {
    if (++calls === HOT) routine = compile();
    routine();
  };
}

function substitutions(
  { size, starts, rows }: SparseLdl,
  matrix: Address,
  x: Address,
): { block: Block; row: number[] }[] {
  const [forwards, backwards] = [forward, backward].map(perLength);
  const table = Array.from({ length: size }, (_, k) => [
    matrix + starts[k],
    ...rows.subarray(starts[k], starts[k + 1]).map((row) => x + row),
  ]);
  return [
    ...table.map((row) => ({ block: forwards(row.length - 1), row })),
    ...table.map((row) => ({ block: backwards(row.length - 1), row })).reverse(),
  ];
}

function wholeFactorization(ldl: SparseLdl, matrix: Address): Block {
  const entries = variables(ldl.slotCount);
  const at = { offset: matrix };
  // An entry is still needed after its factor has taken its place, so it is read once and held.
  const held = entries.map((entry) => apply('hold', entry));
  return { reads: new Map(placed(entries, at)), writes: writesTo(at, factorSymbolically(ldl, held)) };
}

function wholeSolve(ldl: SparseLdl, matrix: Address, x: Address): Block {
  const all = variables(ldl.slotCount + ldl.size);
  const [factors, right] = [all.slice(0, ldl.slotCount), all.slice(ldl.slotCount)];
  return {
    reads: new Map([...placed(factors, { offset: matrix }), ...placed(right, { offset: x })]),
    writes: writesTo({ offset: x }, solveSymbolically(ldl, factors, right)),
  };
}

export function compileLdl(heap: Heap, ldl: SparseLdl, matrix: Address, x: Address): Factorization {
  const factor = (): void => ldl.factor(heap.values, matrix);
  const solve = (): void => ldl.solve(heap.values, matrix, x);
  if (ldl.targets.length <= MAX_WRITTEN_OUT) {
    return {
      factor: compiledOnceHot(factor, () => compileBlock(heap, wholeFactorization(ldl, matrix), 0)),
      solve: compiledOnceHot(solve, () => compileBlock(heap, wholeSolve(ldl, matrix, x), 0)),
    };
  }
  if (ldl.starts.some((start, k) => ldl.starts[k + 1] - start > MAX_LENGTH)) return { factor, solve };
  return {
    factor: compiledOnceHot(factor, () => compileSequence(heap, eliminations(ldl, matrix))),
    solve: compiledOnceHot(solve, () => compileSequence(heap, substitutions(ldl, matrix, x))),
  };
}

/** The value, tangent and adjoint of a small map, each as one block with the solve written out. */
import { Derivative, pullBack } from '../expr/derivative.js';
import { Graph, postorder, type Node, type Scalar } from '../expr/graph.js';
import { add, neg } from '../expr/scalar.js';
import { bind, replacing, Substitution } from '../expr/substitute.js';
import { SparseLdl } from '../linalg/sparse-ldl.js';
import type { Block, Place } from './block.js';
import type { Constants } from './constants.js';
import { placed, writesTo, type Invariants } from './invariants.js';
import { ACTIVE, expressionsOf, linearize, PASSIVE, UNKNOWN, unknownsOf } from './map-definition.js';
import type { Linearized, MapDefinition, Term } from './map-definition.js';
import { factorSymbolically, solveSymbolically } from './symbolic-ldl.js';

const pointer = (index: number): Place => ({ pointer: index, offset: 0 });

/** The pointer arguments. The adjoint takes outBar in the place of out, and xBar in the place of dx. */
const [X, OUT, MEMO, DX, DOUT, DINVARIANTS] = [0, 1, 2, 3, 4, 5].map(pointer);

const CHEAP = new Set<unknown>([
  'variable',
  'hold',
  'add',
  'sub',
  'mul',
  'neg',
  'abs',
  'gate',
  'sign',
  'floor',
  'branch',
  'min',
  'max',
]);

function withoutSign(x: Scalar): Scalar {
  return typeof x !== 'number' && x.op === 'neg' ? x.args[0] : x;
}

export class UnrolledProgram {
  readonly ldl: SparseLdl;
  private readonly graph = new Graph();
  private readonly reads: Block['reads'] = new Map();
  private readonly inputs: Node[];
  private readonly invariantVariables: Node[];
  private readonly unknowns: Node[];
  private readonly residuals: Scalar[];
  private readonly outputs: Scalar[];
  private readonly right: Scalar[];
  private readonly entries: Scalar[];
  private solved?: { factors: Scalar[]; atSolution: Substitution; memo: Scalar[] };

  constructor(
    constants: Constants,
    private readonly definition: MapDefinition,
    invariantNodes: readonly Node[],
    private readonly invariants: Invariants,
  ) {
    const sourceUnknowns = unknownsOf(definition);
    this.inputs = this.graph.variables(definition.inputs.length, ACTIVE);
    this.invariantVariables = this.graph.variables(invariantNodes.length, ACTIVE);
    this.unknowns = this.graph.variables(sourceUnknowns.length, UNKNOWN);
    for (const [node, place] of placed(this.inputs, X)) this.reads.set(node, place);
    for (const [node, place] of placed(this.invariantVariables, { offset: invariants.values })) {
      this.reads.set(node, place);
    }
    const own = new Map([
      ...bind(definition.inputs, this.inputs),
      ...bind(invariantNodes, this.invariantVariables),
      ...bind(sourceUnknowns, this.unknowns),
    ]);
    const copy = new Substitution((node) => own.get(node) ?? this.passive(constants, node));
    this.outputs = copy.all(definition.outputs.flat());

    const indexOf = new Map(sourceUnknowns.map((unknown, i) => [unknown, i]));
    this.residuals = this.unknowns.map(() => 0);
    this.right = this.unknowns.map(() => 0);
    const shares = (definition.system?.terms ?? []).flatMap((term) => {
      const rows = [...term.keys()].map((unknown) => indexOf.get(unknown) as number);
      return this.addTerm(term, rows, copy.all(expressionsOf(term)));
    });
    const pattern = shares.map(({ row, column }): [number, number] => [row, column]);
    this.ldl = new SparseLdl(this.unknowns.length, pattern, definition.system?.coordinates.length ?? 0);
    this.entries = new Array<Scalar>(this.ldl.slotCount).fill(0);
    for (const { row, column, value } of shares) {
      const slot = this.ldl.slot(row, column);
      this.entries[slot] = add(this.entries[slot], value);
    }
  }

  get memoSize(): number {
    return this.solution().memo.length;
  }

  valueBlock(): Block {
    const { atSolution, memo } = this.solution();
    return {
      reads: this.reads,
      writes: [...writesTo(OUT, atSolution.all(this.outputs)), ...writesTo(MEMO, memo)],
    };
  }

  /** The value and one direction. Together they cost little more than either, which waits on its own latency. */
  tangentBlock(): Block {
    const { reads, writes } = this.direction();
    return { reads, writes: [...this.valueBlock().writes, ...writes] };
  }

  /** A further direction, which takes the solution and the factors from the memo. */
  directionBlock(): Block {
    const { reads, writes } = this.direction();
    return { reads: this.withMemo(reads), writes };
  }

  adjointBlock(): Block {
    const { atSolution } = this.solution();
    const seeds = this.graph.variables(this.outputs.length, PASSIVE);
    const direct = pullBack(this.outputs, seeds, UNKNOWN);
    const weights = this.solve(this.unknowns.map((unknown) => direct.get(unknown) ?? 0));
    const gradient = pullBack([...this.outputs, ...this.residuals], [...seeds, ...weights], ACTIVE);
    const adjointsOf = (variables: Node[]): Scalar[] =>
      atSolution.all(variables.map((x) => gradient.get(x) ?? 0));

    const reads = this.withMemo(new Map([...this.reads, ...placed(seeds, OUT)]));
    const writes = [
      ...writesTo(DX, adjointsOf(this.inputs)),
      ...writesTo({ offset: this.invariants.adjoints }, adjointsOf(this.invariantVariables), true),
    ];
    return { reads, writes };
  }

  /** ∂out/∂x by rows. The seeds are zeros and ones, which fold away most of a direction's work. */
  jacobianBlock(): Block {
    const columns = this.inputs.map((input) => this.tangents(new Map([[input, 1]])));
    const entries = this.outputs.flatMap((_, i) => columns.map((column) => column[i]));
    return { reads: this.reads, writes: writesTo(OUT, entries) };
  }

  /** The rates of the outputs, given those of the active variables. */
  private tangents(rates: Map<Node, Scalar>): Scalar[] {
    const along = (tags: number): Derivative => new Derivative(tags, (variable) => rates.get(variable) ?? 0);
    const unknownRates = this.solve(along(ACTIVE).all(this.residuals));
    for (const [unknown, rate] of bind(this.unknowns, unknownRates)) rates.set(unknown, rate);
    return this.solution().atSolution.all(along(ACTIVE | UNKNOWN).all(this.outputs));
  }

  private direction(): Block {
    const active = [...this.inputs, ...this.invariantVariables];
    const seeds = this.graph.variables(active.length, PASSIVE);
    const tangents = this.tangents(new Map(bind(active, seeds)));
    const reads = new Map([
      ...this.reads,
      ...placed(seeds.slice(0, this.inputs.length), DX),
      ...placed(seeds.slice(this.inputs.length), DINVARIANTS),
    ]);
    return { reads, writes: writesTo(DOUT, tangents) };
  }

  private withMemo(reads: Block['reads']): Block['reads'] {
    this.solution().memo.forEach((x, offset) => typeof x !== 'number' && reads.set(x, { ...MEMO, offset }));
    return reads;
  }

  private passive(constants: Constants, node: Node): Node | undefined {
    if (node.op !== 'variable') return undefined;
    const variable = this.graph.variable(PASSIVE);
    const offset = constants.controls.get(node);
    if (offset !== undefined) this.reads.set(variable, { offset });
    else if (node === this.definition.time) this.reads.set(variable, 'time');
    return variable;
  }

  private addTerm(term: Term, rows: number[], expressions: Scalar[]): Linearized['entries'] {
    const unknowns = rows.map((row) => this.unknowns[row]);
    const linear = linearize(term, unknowns, expressions);
    rows.forEach((row, i) => {
      this.residuals[row] = add(this.residuals[row], expressions[i]);
      this.right[row] = add(this.right[row], linear.residuals[i]);
    });
    return linear.entries.map(({ row, column, value }) => ({ row: rows[row], column: rows[column], value }));
  }

  /** −K⁻¹ residuals. */
  private solve(residuals: readonly Scalar[]): Scalar[] {
    return solveSymbolically(this.ldl, this.solution().factors, residuals.map(neg));
  }

  /** The memo holds the inverse pivots, and then whatever is slow to compute again. */
  private solution(): { factors: Scalar[]; atSolution: Substitution; memo: Scalar[] } {
    if (this.solved) return this.solved;
    const factors = factorSymbolically(this.ldl, this.entries);
    const z = solveSymbolically(this.ldl, factors, this.right.map(neg));
    const valueOf = new Map(bind(this.unknowns, z));
    const atSolution = replacing(UNKNOWN, (unknown) => valueOf.get(unknown) ?? 0);

    const firstMultiplier = this.definition.system?.coordinates.length ?? 0;
    const diagonal = z.map((_, i) => factors[this.ldl.slot(i, i)]);
    const pivots = [...diagonal.slice(firstMultiplier), ...diagonal.slice(0, firstMultiplier)];
    const slow = postorder([...z, ...atSolution.all(this.outputs)]).filter((node) => !CHEAP.has(node.op));
    const kept = new Set([...factors, ...z, ...slow].map(withoutSign));
    const rest = [...kept].filter((x) => typeof x !== 'number' && x.op !== 'variable' && !pivots.includes(x));
    return (this.solved = { factors, atSolution, memo: [...pivots, ...rest] });
  }
}

/** Puts an equation that is given as plain functions on the heap. */
import { inputError, type Path } from '../../errors.js';
import { Graph } from '../../expr/graph.js';
import { SIGNS, Switches } from '../../expr/switches.js';
import { Branches } from '../../kernel/branches.js';
import { CONSTANT, Constants } from '../../kernel/constants.js';
import { type Address, Heap } from '../../kernel/heap.js';
import { differences } from './differences.js';
import type { OdeModel, StateMap, Switching } from './model.js';
import { checkEvents, checkKeys } from './options.js';
import type { FunctionOde, OdeFunction } from './types.js';

const DERIVATIVE_KEYS = ['rates', 'runningCost', 'terminalCost'].flatMap((name) => [
  `${name}ByStates`,
  `${name}ByParameters`,
]);

type Rows = ArrayLike<number>[];

/** Some outputs of a map, with the derivatives that the user supplied. */
interface Part {
  path: Path;
  count: number;
  value: OdeFunction<ArrayLike<number>>;
  ByStates?: OdeFunction<Rows>;
  ByParameters?: OdeFunction<Rows>;
}

function checked<List extends ArrayLike<unknown>>(
  list: List,
  count: number,
  path: Path,
  items: string,
): List {
  if (list?.length === count) return list;
  const found = typeof list?.length === 'number' ? list.length : 'no list of';
  throw inputError(path, `The function returned ${found} ${items}.`, `Return ${count}.`);
}

class FunctionMap implements StateMap {
  readonly memoSize = 0;
  readonly outputCount: number;

  /** `scales` holds, for each state, the size below which it counts as small. */
  constructor(
    private readonly constants: Constants,
    private readonly scales: number[],
    private readonly parts: Part[],
  ) {
    this.outputCount = parts.reduce((sum, { count }) => sum + count, 0);
  }

  tangent(t: number, x: Address, xStride: number, out: Address, outStride: number, directions: number): void {
    const { constants } = this;
    const { values } = constants.heap;
    let at = out;
    for (const part of this.parts) {
      values.set(this.valueOf(part, t, this.states(x), this.parameters()), at);
      at += part.count;
    }
    if (directions === 0) return;
    const byStates = this.rows('ByStates', t, x);
    const byParameters = constants.frozen ? undefined : this.rows('ByParameters', t, x);
    for (let k = 1; k <= directions; k++) {
      const direction = constants.directions + (k - 1) * constants.count;
      byStates.forEach((row, i) => {
        values[out + k * outStride + i] =
          this.dot(row, x + k * xStride) + (byParameters ? this.dot(byParameters[i], direction) : 0);
      });
    }
  }

  adjoint(t: number, x: Address, outBar: Address, xBar: Address): void {
    this.constants.heap.clear(xBar, this.scales.length);
    this.addTransposed(this.rows('ByStates', t, x), outBar, xBar);
    this.addTransposed(this.rows('ByParameters', t, x), outBar, this.constants.adjoints);
  }

  /** The Jacobian by the states or by the parameters. */
  rows(by: 'ByStates' | 'ByParameters', t: number, x: Address): Rows {
    return this.parts.flatMap((part) => {
      const y = this.states(x);
      const p = this.parameters();
      const supplied = part[by];
      if (supplied) {
        const path = ['derivatives', part.path[0] + by];
        const columns = by === 'ByStates' ? y.length : p.length;
        const rows = checked(supplied(t, y, p), part.count, path, 'rows');
        return rows.map((row) => checked(row, columns, path, 'numbers in a row'));
      }
      if (by === 'ByStates') {
        const scales = y.map((value, i) => Math.max(Math.abs(value), this.scales[i]));
        return differences((moved) => this.valueOf(part, t, moved, [...p]), y, scales, part.count);
      }
      const scales = p.map((value) => Math.abs(value) || 1);
      return differences((moved) => this.valueOf(part, t, [...y], moved), p, scales, part.count);
    });
  }

  private valueOf({ path, count, value }: Part, t: number, y: number[], p: number[]): ArrayLike<number> {
    return checked(value(t, y, p), count, path, 'numbers');
  }

  private states(x: Address): number[] {
    return this.read(x, this.scales.length);
  }

  private parameters(): number[] {
    return this.read(this.constants.values, this.constants.count);
  }

  private read(address: Address, count: number): number[] {
    const list: number[] = [];
    for (let i = 0; i < count; i++) list.push(this.constants.heap.values[address + i]);
    return list;
  }

  private dot(row: ArrayLike<number>, address: Address): number {
    const { values } = this.constants.heap;
    let sum = 0;
    for (let j = 0; j < row.length; j++) if (values[address + j] !== 0) sum += row[j] * values[address + j];
    return sum;
  }

  private addTransposed(rows: Rows, weights: Address, out: Address): void {
    const { values } = this.constants.heap;
    rows.forEach((row, i) => {
      for (let j = 0; j < row.length; j++) values[out + j] += values[weights + i] * row[j];
    });
  }
}

function listed<Item>(f: OdeFunction<Item>): OdeFunction<Item[]> {
  return (t, y, p) => [f(t, y, p)];
}

function costParts(definition: FunctionOde, name: 'runningCost' | 'terminalCost'): Part[] {
  const cost = definition[name];
  if (cost === undefined) return [];
  if (typeof cost !== 'function') {
    throw inputError(
      [name],
      'The rates are a function, and this is not.',
      'Write it as (t, y, p) => number.',
    );
  }
  const byStates = definition.derivatives?.[`${name}ByStates`];
  const byParameters = definition.derivatives?.[`${name}ByParameters`];
  const derivatives = {
    ByStates: byStates && listed(byStates),
    ByParameters: byParameters && listed(byParameters),
  };
  return [{ path: [name], count: 1, value: listed(cost), ...derivatives }];
}

/** `scales` has one more entry than there are states, for the time. */
function switchingOf(definition: FunctionOde, constants: Constants, scales: number[]): Switching | undefined {
  const events = checkEvents(definition.events, { when: 'function', reset: 'function' });
  if (events.length === 0) return undefined;
  const timed = (path: Path, count: number, f: OdeFunction<ArrayLike<number>>): Part => ({
    path: ['events', ...path],
    count,
    value: (_, x, p) => f(x[x.length - 1], x.slice(0, -1), p),
  });
  const switches = new Switches(new Graph().variable(0), 0);
  const [sides, controls] = [0, 1].map(() => events.map(() => switches.newControl()));
  const branches = new Branches(constants, switches);
  return {
    branches,
    located: sides.map((control) => ({ ...SIGNS, control, isJump: true })),
    guards: new FunctionMap(
      constants,
      scales,
      events.map(([name, { when }]) => timed([name, 'when'], 1, listed(when))),
    ),
    readsState: true,
    rules: events.map(([name, { reset, stop = false }], i) => ({
      name,
      stops: stop,
      control: controls[i],
      reset: reset && new FunctionMap(constants, scales, [timed([name, 'reset'], scales.length - 1, reset)]),
      holds: (instant) => instant.branches[branches.indexOf(sides[i])] <= 0,
    })),
  };
}

export function functionModel(definition: FunctionOde): OdeModel {
  const { initial, parameters = [], derivatives } = definition;
  checkKeys(derivatives ?? {}, DERIVATIVE_KEYS);
  const constants = new Constants(new Heap(), new Graph().variables(parameters.length, CONSTANT));
  const scales = Array.from(initial, () => 1);
  const timedScales = [...scales, 1];
  const own: Part = {
    path: ['rates'],
    count: initial.length,
    value: definition.rates,
    ByStates: derivatives?.ratesByStates,
    ByParameters: derivatives?.ratesByParameters,
  };
  const rates = new FunctionMap(constants, scales, [own, ...costParts(definition, 'runningCost')]);
  const terminal = costParts(definition, 'terminalCost');
  return {
    initial: { names: [], values: Array.from(initial) },
    parameters: { names: [], values: Array.from(parameters) },
    constants,
    rates,
    terminalCost: terminal.length > 0 ? new FunctionMap(constants, scales, terminal) : undefined,
    terminalSlope(t, y) {
      const [states, p] = [
        constants.heap.read(y, scales.length),
        constants.heap.read(constants.values, constants.count),
      ];
      const cost = ([time]: number[]): number[] => [
        definition.terminalCost?.(time, [...states], [...p]) ?? 0,
      ];
      return differences(cost, [t], [Math.abs(t) || 1], 1)[0][0];
    },
    switching: switchingOf(definition, constants, timedScales),
    jacobian: (t, y, out) =>
      rates.rows('ByStates', t, y).forEach((row, i) => out.set(row, i * scales.length)),
    setStateScales: (given) => given.forEach((scale, i) => (scales[i] = timedScales[i] = scale)),
  };
}

/** Compiles an equation that is given as expressions. */
import { type Diagnostic, InputError, type Path } from '../../errors.js';
import { partialBy, pullBack } from '../../expr/derivative.js';
import { evaluateCondition, evaluateScalar, type Scope } from '../../expr/formula.js';
import { BRANCH, Switches } from '../../expr/switches.js';
import { Branches } from '../../kernel/branches.js';
import { checkEvents } from './options.js';
import { suggest } from '../../suggest.js';
import { Graph, tagsOf, type Node, type Scalar } from '../../expr/graph.js';
import { parse } from '../../expr/parse.js';
import { ExpressionError } from '../../expr/syntax.js';
import { CONSTANT, Constants } from '../../kernel/constants.js';
import { Heap } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { compileMap } from '../../kernel/map.js';
import type { OdeModel, Switching, Variables } from './model.js';
import type { ExpressionOde } from './types.js';

const STATE = 2;
const TIME = 4;

function variablesOf(values: Record<string, number> = {}): Variables {
  return { names: Object.keys(values), values: Object.values(values) };
}

/** Reads expressions, and gathers every mistake in them. */
class Reader {
  readonly mistakes: Diagnostic[] = [];
  private readonly nodes = new Map<string, Node>();
  private readonly scope: Scope = {
    name: ({ name }) => this.nodes.get(name),
    names: () => this.nodes.keys(),
  };

  define(path: Path, name: string, node: Node): void {
    if (!this.nodes.has(name)) this.nodes.set(name, node);
    else this.mistakes.push({ path, cause: `The name "${name}" is taken.`, remedy: 'Choose another.' });
  }

  read(path: Path, text: string | number | undefined, evaluate = evaluateScalar): Scalar {
    if (typeof text === 'number') return text;
    try {
      if (typeof text === 'string') return evaluate(parse(text), this.scope);
      this.mistakes.push({ path, cause: 'An expression is missing.', remedy: 'Give it as a string.' });
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      this.mistakes.push({ path, offset: error.offset, cause: error.message, remedy: error.remedy });
    }
    return 0;
  }

  /** An expression for each state. Those that are left out have their defaults, if there are any. */
  readByState(path: Path, texts: ExpressionOde['rates'], states: string[], defaults?: Scalar[]): Scalar[] {
    const known = new Set(states);
    for (const name of Object.keys(texts).filter((key) => !known.has(key))) {
      const remedy = suggest(name, states);
      this.mistakes.push({ path: [...path, name], cause: `There is no state "${name}".`, remedy });
    }
    return states.map((name, i) =>
      defaults && !Object.hasOwn(texts, name) ? defaults[i] : this.read([...path, name], texts[name]),
    );
  }
}

interface ReadEvent {
  name: string;
  control: Node;
  condition: Scalar;
  reset?: Scalar[];
  stops: boolean;
}

/** `compile` makes a map of the states and then the time. */
function switchingOf(
  switches: Switches,
  rates: Scalar[],
  events: ReadEvent[],
  compile: (outputs: Scalar[]) => DifferentiableMap,
): Omit<Switching, 'branches'> {
  const conditions = events.map(({ condition }) => condition);
  const located = switches.within([...rates, ...conditions]);
  const guards = [...located.map(({ argument }) => argument), ...conditions];
  return {
    located,
    guards: compile(guards),
    readsState: (tagsOf(guards) & STATE) !== 0,
    rules: events.map(({ name, reset, stops }, i) => ({
      name,
      stops,
      control: events[i].control,
      reset: reset && compile(reset),
      holds: (instant) => instant.read(located.length + i).value > 0.5,
    })),
  };
}

/** Compiles the entries of ∂rates/∂states that are not zero. */
function compileJacobian(
  compile: (outputs: Scalar[]) => DifferentiableMap,
  heap: Heap,
  rates: Scalar[],
  states: Node[],
): OdeModel['jacobian'] {
  const columns = new Map(states.map((state, j) => [state, j]));
  const entries = rates.flatMap((rate, i) =>
    [...pullBack([rate], [1], STATE)]
      .filter(([state]) => columns.has(state))
      .map(([state, value]) => ({ at: i * states.length + (columns.get(state) as number), value })),
  );
  const map = compile(entries.map(({ value }) => value));
  const values = heap.allocate(entries.length);
  return (t, y, out) => {
    map.value(t, y, values);
    out.fill(0);
    entries.forEach(({ at }, k) => (out[at] = heap.values[values + k]));
  };
}

export function expressionModel(definition: ExpressionOde): OdeModel {
  const initial = variablesOf(definition.initial);
  const parameters = variablesOf(definition.parameters);
  const graph = new Graph();
  const time = graph.variable(TIME);
  const switches = new Switches(time, STATE | TIME | BRANCH);
  const states = graph.variables(initial.names.length, STATE);
  const constants = new Constants(new Heap(), graph.variables(parameters.names.length, CONSTANT));

  const reader = new Reader();
  reader.define([], 't', time);
  initial.names.forEach((name, i) => reader.define(['initial', name], name, states[i]));
  parameters.names.forEach((name, i) => reader.define(['parameters', name], name, constants.variables[i]));
  const readCost = (key: 'runningCost' | 'terminalCost'): Scalar[] =>
    definition[key] === undefined ? [] : [reader.read([key], definition[key])];
  const rates = [
    ...reader.readByState(['rates'], definition.rates, initial.names),
    ...readCost('runningCost'),
  ];
  const terminal = readCost('terminalCost');
  const events = checkEvents(definition.events, { when: 'string', reset: 'object' }).map(
    ([name, { when, reset, stop = false }]) => ({
      name,
      control: switches.newControl(),
      condition: reader.read(['events', name, 'when'], when, evaluateCondition),
      reset: reset && reader.readByState(['events', name, 'reset'], reset, initial.names, states),
      stops: stop,
    }),
  );
  if (reader.mistakes.length > 0) throw new InputError(reader.mistakes);

  const compile = (outputs: Scalar[]): DifferentiableMap =>
    compileMap(constants, { time, inputs: states, outputs });
  const timed = (outputs: Scalar[]): DifferentiableMap =>
    compileMap(constants, { inputs: [...states, time], outputs });
  const branches = new Branches(constants, switches);
  const slope = constants.heap.allocate(1);
  let terminalSlope: DifferentiableMap | undefined;
  let jacobian: OdeModel['jacobian'] | undefined;
  return {
    initial,
    parameters,
    constants,
    rates: compile(rates),
    terminalCost: terminal.length > 0 ? compile(terminal) : undefined,
    terminalSlope(t, y) {
      (terminalSlope ??= compile([partialBy(time).one(terminal[0] ?? 0)])).value(t, y, slope);
      return constants.heap.values[slope];
    },
    switching:
      events.length + switches.within(rates).length > 0
        ? { branches, ...switchingOf(switches, rates, events, timed) }
        : undefined,
    jacobian: (t, y, out) =>
      (jacobian ??= compileJacobian(compile, constants.heap, rates, states))(t, y, out),
  };
}

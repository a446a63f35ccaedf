/** Finds in a problem's text where reducers read signals, which of them the goals read, and which have a limit. */
import type { Syntax } from '../../expr/syntax.js';
import { partsOf } from '../../expr/walk.js';
import type { Spec } from '../../format/spec.js';
import { REDUCER_NAMES } from '../../model/objective/reducers.js';
import { VIBRATION_NAMES } from '../../model/objective/vibrations.js';
import { expand, memberOf, read, readComparison, source, type Part } from '../expressions.js';

/** One call of a reducer, or of a function such as `peakResponse`. */
export interface Reading {
  text: string;
  reducer: string;
  /** The text of its signal. For `peak(abs(x))` it is x. */
  signal: string;
  isAbsolute: boolean;
  /** The names in the signal's text. */
  mentions: string[];
  /** The texts of its time, or of the ends of its window. */
  times: string[];
  isGoal: boolean;
  /** The constraints of which it is one side, or with the sign −1 the negative of one. */
  limits: { constraint: string; side: 'left' | 'right'; sign: number }[];
}

/** An expression, and the load case in which it is read. */
interface InCase extends Part {
  owner: string;
}

const READERS = new Set<string>([...REDUCER_NAMES.filter((name) => name !== 'when'), ...VIBRATION_NAMES]);

export class Readings {
  /** By case, and then by text. The problem as written has the empty name. */
  private readonly found = new Map<string, Map<string, Reading>>();
  /** Each output that the goals read, after its case and a space. */
  private readonly readByGoals = new Set<string>();

  constructor(private readonly specOf: (owner: string) => Spec) {
    const { objective, constraints } = specOf('');
    const goals = objective ? [read(objective.value)] : [];
    for (const [constraint, text] of constraints) {
      const { left, relation, right } = readComparison(text);
      goals.push(left, right);
      const [ofLeft, ofRight] = { '<=': ['max', 'min'], '>=': ['min', 'max'], '==': [] }[relation];
      this.noteLimit({ ...left, owner: '' }, { constraint, side: 'left', sign: 1 }, ofLeft);
      this.noteLimit({ ...right, owner: '' }, { constraint, side: 'right', sign: 1 }, ofRight);
    }
    this.followGoals(goals.map((part) => ({ ...part, owner: '' })));
  }

  /** Those of the goals come first. */
  in(owner: string, outputs: readonly string[]): Reading[] {
    for (const name of outputs) {
      const { node: whole, text } = read(this.specOf(owner).outputs.get(name) ?? 0);
      for (const node of partsOf(whole)) this.readingOf({ node, text, owner });
    }
    return [...(this.found.get(owner)?.values() ?? [])];
  }

  private followGoals(pending: InCase[]): void {
    for (const { node: whole, text, owner } of pending) {
      for (const node of partsOf(whole)) {
        const reading = this.readingOf({ node, text, owner });
        if (reading) reading.isGoal = true;
        const [place, name] = this.caseOutput(node) ?? [owner, node.kind === 'name' ? node.name : ''];
        const output = this.specOf(place).outputs.get(name);
        if (output === undefined || this.readByGoals.has(`${place} ${name}`)) continue;
        this.readByGoals.add(`${place} ${name}`);
        pending.push({ ...read(output), owner: place });
      }
    }
  }

  /** A limit on the largest of several results is one on each. `spread` is the function for which that holds. */
  private noteLimit(side: InCase, limit: Reading['limits'][number], spread?: string): void {
    const part = { ...side, ...expand(this.specOf(side.owner), side) };
    const { node } = part;
    const inCase = this.caseOutput(node);
    if (inCase) this.noteLimit({ ...read(inCase[1]), owner: inCase[0] }, limit, spread);
    else if (node.kind === 'negate')
      this.noteLimit({ ...part, node: node.operand }, { ...limit, sign: -limit.sign });
    else if (node.kind === 'call' && node.name === spread)
      for (const argument of node.args) this.noteLimit({ ...part, node: argument }, limit, spread);
    else this.readingOf(part)?.limits.push(limit);
  }

  private caseOutput(node: Syntax): [owner: string, name: string] | undefined {
    const member = memberOf(node);
    return member && this.specOf('').cases.has(member[0]) ? member : undefined;
  }

  private readingOf({ node, text, owner }: InCase): Reading | undefined {
    const { functions, curves } = this.specOf(owner);
    if (node.kind !== 'call' || !READERS.has(node.name) || functions.has(node.name) || curves.has(node.name))
      return undefined;
    const readings = this.found.get(owner) ?? new Map<string, Reading>();
    this.found.set(owner, readings);
    const textOf = (part: Syntax): string => source({ node: part, text });
    const [first, ...rest] = node.args;
    const isAbsolute = node.name === 'peak' && first.kind === 'call' && first.name === 'abs';
    const signal = isAbsolute ? first.args[0] : first;
    if (!readings.has(textOf(node))) {
      readings.set(textOf(node), {
        text: textOf(node),
        reducer: node.name,
        signal: textOf(signal),
        isAbsolute,
        mentions: partsOf(signal).flatMap((part) => (part.kind === 'name' ? [part.name] : [])),
        times: REDUCER_NAMES.includes(node.name) && node.name !== 'misfit' ? rest.map(textOf) : [],
        isGoal: false,
        limits: [],
      });
    }
    return readings.get(textOf(node));
  }
}

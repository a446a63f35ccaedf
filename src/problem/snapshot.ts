/** Evaluates a nested structure of expressions at any state, giving the same structure of numbers. */
import type { Engine } from '../mechanics/engine.js';
import { Observer } from '../mechanics/observer.js';
import { Node, type Scalar } from '../expr/graph.js';
import type { Address } from '../kernel/heap.js';

/** T with expressions where it has numbers. */
export type Symbolic<T> = T extends number
  ? Scalar
  : T extends object
    ? { readonly [K in keyof T]: Symbolic<T[K]> }
    : T;

function rebuild(part: unknown, leaf: (node: Node) => number): unknown {
  if (part instanceof Node) return leaf(part);
  if (Array.isArray(part)) return part.map((item) => rebuild(item, leaf));
  if (typeof part !== 'object' || part === null) return part;
  const entries = Object.entries(part).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([key, value]) => [key, rebuild(value, leaf)]));
}

export class Snapshot<T> {
  readonly observer: Observer;

  constructor(
    private readonly engine: Engine,
    private readonly structure: Symbolic<T>,
  ) {
    const leaves: Node[] = [];
    rebuild(structure, (node) => leaves.push(node));
    this.observer = new Observer(engine, leaves);
  }

  at(t: number, y: Address): T {
    return this.read(this.observer.observe(t, y));
  }

  /** From the observer's output. */
  read(out: Address): T {
    const { values } = this.engine.heap;
    return rebuild(this.structure, () => values[out++]) as T;
  }
}

/** Named values that may refer to each other in any order. Each is read once, when first needed. */
import { parse } from '../../expr/parse.js';
import { ExpressionError, type Syntax } from '../../expr/syntax.js';
import { partsOf } from '../../expr/walk.js';
import { AlreadyReported } from './reader.js';
import type { Quantity, VectorQuantity } from '../../format/spec.js';

/** Names are read in order of use, so only a circle or a chain of forces comes near this. */
const MAX_DEPTH = 100;

export class Definitions<T> {
  private readonly known = new Map<string, T | undefined>();
  private readonly open = new Set<string>();

  /** `define` gives undefined once it has reported a mistake. */
  constructor(private readonly define: (name: string) => T | undefined) {}

  /** Undefined if the definition has a mistake. */
  find(name: string, offset = 0): T | undefined {
    if (this.known.has(name)) return this.known.get(name);
    if (this.open.has(name)) throw this.circle(name, offset);
    if (this.open.size >= MAX_DEPTH) {
      const cause = `"${name}" is at the end of more than ${MAX_DEPTH} definitions that wait for each other, as in a circular definition.`;
      throw new ExpressionError(cause, 'Give one of them a value that does not use the others.', offset);
    }
    this.open.add(name);
    const value = this.define(name);
    this.open.delete(name);
    this.known.set(name, value);
    return value;
  }

  /** Whether the definition has been needed so far. */
  isRead(name: string): boolean {
    return this.known.has(name);
  }

  /** For use inside another expression, at `offset`. */
  get(name: string, offset: number): T {
    const value = this.find(name, offset);
    if (value === undefined) throw new AlreadyReported();
    return value;
  }

  private circle(name: string, offset: number): ExpressionError {
    const open = [...this.open];
    const circle = [...open.slice(open.indexOf(name)), name].join(' → ');
    const cause = `"${name}" is defined in terms of itself, a circular definition: ${circle}.`;
    return new ExpressionError(cause, 'Give one of them a value that does not use the others.', offset);
  }
}

/** The names in an expression, or with `sides` in the parts that it gives. */
export function namesIn(
  quantity: Quantity | VectorQuantity,
  sides = (text: string): Syntax[] => [parse(text)],
): string[] {
  if (typeof quantity === 'number') return [];
  if (typeof quantity !== 'string') return quantity.flatMap((item) => namesIn(item));
  try {
    return sides(quantity)
      .flatMap(partsOf)
      .flatMap((part) => (part.kind === 'name' ? [part.name] : []));
  } catch (error) {
    // Reading the definition reports this.
    if (error instanceof ExpressionError) return [];
    throw error;
  }
}

/** The `roots` and all that they use, each after those that it uses. Read in this order, a long chain needs no deep recursion. */
export function inOrderOfUse(
  definitions: ReadonlyMap<string, Quantity | VectorQuantity>,
  roots: Iterable<string> = definitions.keys(),
): string[] {
  const order: string[] = [];
  const seen = new Set<string>();
  const stack = [...roots].reverse().map((name) => ({ name, isExpanded: false }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    const definition = definitions.get(top.name);
    if (top.isExpanded) order.push(top.name);
    if (definition === undefined || seen.has(top.name)) continue;
    seen.add(top.name);
    stack.push({ name: top.name, isExpanded: true });
    for (const name of namesIn(definition)) stack.push({ name, isExpanded: false });
  }
  return order;
}

/**
 * A gap may be any expression. To find the shape behind it, the report cuts out the quantities that move, and
 * evaluates the rest with values of its own choice in their place.
 */
import type { Syntax } from '../../expr/syntax.js';
import { partsOf } from '../../expr/walk.js';
import type { Quantity } from '../../format/spec.js';
import type { Vector3 } from '../../problem/types.js';
import { memberOf, read, source, type Part } from '../expressions.js';
import type { Placement } from './placement.js';
import type { Anchor } from './scene.js';

export type Moving =
  | { kind: 'point'; at: Anchor; isCenter: boolean }
  /** `rotate(body, v)`, with v as the anchor's point. */
  | { kind: 'direction'; at: Anchor }
  | { kind: 'distance'; ends: [Anchor, Anchor] }
  | { kind: 'angle' | 'travel'; joint: string };

/** Outputs within outputs can double the text at each level. */
const MOST_OUTPUTS = 200;

/** The zero of f and its slope, if f is linear. */
export function linearZero(f: (x: number) => number): { zero: number; slope: number } | undefined {
  const [a, b, c] = [1, 2, 3.7].map(f);
  const slope = b - a;
  return Math.abs(c - a - 2.7 * slope) < 1e-6 * Math.abs(slope) ? { zero: 1 - a / slope, slope } : undefined;
}

export class GapFormula {
  /** By their text, without spaces. */
  private readonly found = new Map<string, Moving>();
  private readonly pieces: (string | Moving)[] = [];
  private outputsRead = 0;

  constructor(
    private readonly placement: Placement,
    expression: Quantity,
  ) {
    this.cut(read(expression));
  }

  get quantities(): Moving[] {
    return [...this.found.values()];
  }

  /** NaN if the gap also depends on something else that moves, such as time. */
  value(valueOf: (quantity: Moving) => number | Vector3): number {
    const written = (value: number | Vector3): string =>
      typeof value === 'number' ? `(${value})` : `([${value.join(', ')}])`;
    const text = this.pieces.map((piece) => (typeof piece === 'string' ? piece : written(valueOf(piece))));
    return this.placement.number(text.join(''));
  }

  private cut({ node: whole, text }: Part): void {
    let done = 0;
    // A part comes before the parts within it, since the sort is stable.
    for (const node of partsOf(whole).sort((a, b) => a.start - b.start)) {
      if (node.start < done) continue;
      const output = node.kind === 'name' ? this.placement.spec.outputs.get(node.name) : undefined;
      const quantity = this.quantityOf({ node, text });
      if (!quantity && (output === undefined || this.outputsRead++ > MOST_OUTPUTS)) continue;
      this.pieces.push(text.slice(done, node.start), '(');
      if (quantity) this.pieces.push(quantity);
      else this.cut(read(output as Quantity));
      this.pieces.push(')');
      done = node.end;
    }
    this.pieces.push(text.slice(done));
  }

  private quantityOf(part: Part): Moving | undefined {
    const quantity = this.distance(part.node) ?? this.direction(part) ?? this.member(part.node);
    if (!quantity) return undefined;
    const key = source(part).replace(/\s/g, '');
    if (!this.found.has(key)) this.found.set(key, quantity);
    return this.found.get(key);
  }

  private member(node: Syntax): Moving | undefined {
    const [at, [owner, name] = ['', '']] = [this.placement.pointOf(node), memberOf(node)];
    if (at) return { kind: 'point', at, isCenter: name === 'center' };
    const isCoordinate = (name === 'angle' || name === 'travel') && this.placement.placedJoint(owner);
    return isCoordinate ? { kind: name, joint: owner } : undefined;
  }

  private distance(node: Syntax): Moving | undefined {
    const ends = this.placement.endsOfDistance(node);
    return ends && { kind: 'distance', ends };
  }

  private direction({ node, text }: Part): Moving | undefined {
    if (node.kind !== 'call' || node.name !== 'rotate' || node.args[0]?.kind !== 'name') return undefined;
    const body = this.placement.names.indexOf(node.args[0].name);
    const point = node.args[1] && this.placement.vector(source({ node: node.args[1], text }));
    return body >= 0 && point ? { kind: 'direction', at: { body, point } } : undefined;
  }
}

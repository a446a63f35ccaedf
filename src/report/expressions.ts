/** The report reads a problem's expressions as the user wrote them, to learn what they speak of. */
import { parse, parseComparison } from '../expr/parse.js';
import type { Relation, Syntax } from '../expr/syntax.js';
import type { Quantity, Spec, VectorQuantity } from '../format/spec.js';

/** Part of an expression, with the text that its offsets refer to. */
export interface Part {
  node: Syntax;
  text: string;
}

export function expressionText(value: Quantity | VectorQuantity): string {
  return typeof value === 'object' ? `[${value.join(', ')}]` : String(value);
}

export function read(value: Quantity | VectorQuantity): Part {
  const text = expressionText(value);
  return { node: parse(text), text };
}

export function source({ node, text }: Part): string {
  return text.slice(node.start, node.end);
}

export function readComparison(text: string): { left: Part; relation: Relation; right: Part } {
  const { left, relation, right } = parseComparison(text);
  return { left: { node: left, text }, relation, right: { node: right, text } };
}

/** The two names of `owner.name`. */
export function memberOf(node: Syntax): [owner: string, name: string] | undefined {
  return node.kind === 'member' && node.object.kind === 'name' ? [node.object.name, node.name] : undefined;
}

/** An output's name stands for its expression. The outputs must not be circular. */
export function expand({ outputs }: Pick<Spec, 'outputs'>, part: Part): Part {
  let expanded = part;
  while (expanded.node.kind === 'name' && outputs.has(expanded.node.name))
    expanded = read(outputs.get(expanded.node.name) as Quantity);
  return expanded;
}

import type { Syntax } from './syntax.js';

function children(syntax: Syntax): Syntax[] {
  switch (syntax.kind) {
    case 'number':
    case 'name':
      return [];
    case 'member':
      return [syntax.object];
    case 'call':
      return syntax.args;
    case 'vector':
      return syntax.items;
    case 'negate':
      return [syntax.operand];
    case 'power':
      return [syntax.base, syntax.exponent];
    case 'compare':
      return [syntax.left, syntax.right];
    case 'logic':
      return syntax.operands;
    case 'chain':
      return [syntax.first, ...syntax.rest.map(({ operand }) => operand)];
  }
}

/** Every part of an expression, itself included. */
export function partsOf(syntax: Syntax): Syntax[] {
  const parts = [syntax];
  for (const part of parts) for (const child of children(part)) parts.push(child);
  return parts;
}

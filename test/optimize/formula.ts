/** Test functions from text, with exact gradients by dual numbers. */
import { parse } from '../../src/expr/parse.js';

const RULES = {
  '+': (a, b) => [a + b, 1, 1],
  '-': (a, b) => [a - b, 1, -1],
  '*': (a, b) => [a * b, b, a],
  '/': (a, b) => [a / b, 1 / b, -a / b ** 2],
  '^': (a, b) => [a ** b, b * a ** (b - 1), 0],
  max: (a, b) => (a >= b ? [a, 1, 0] : [b, 0, 1]),
  negate: (a) => [-a, -1],
  abs: (a) => [Math.abs(a), Math.sign(a)],
  sqrt: (a) => [Math.sqrt(a), 0.5 / Math.sqrt(a)],
  exp: (a) => [Math.exp(a), Math.exp(a)],
  log: (a) => [Math.log(a), 1 / a],
  sin: (a) => [Math.sin(a), Math.cos(a)],
  cos: (a) => [Math.cos(a), -Math.sin(a)],
};

/** The variables are x1, x2, … unless they are named. Exponents are constants. */
export function formula(text, names = undefined) {
  const tree = parse(text);
  return (x) => {
    const zeros = Array.from(x, () => 0);
    const apply = (rule, ...args) => {
      const [value, ...partials] = RULES[rule](...args.map((arg) => arg.value));
      const chain = (i) =>
        args.reduce((sum, { gradient }, k) => sum + (gradient[i] && partials[k] * gradient[i]), 0);
      return { value, gradient: zeros.map((_, i) => chain(i)) };
    };
    const walk = (node) => {
      switch (node.kind) {
        case 'number':
          return { value: node.value, gradient: zeros };
        case 'name': {
          const index = names ? names.indexOf(node.name) : Number(node.name.slice(1)) - 1;
          return { value: x[index], gradient: zeros.with(index, 1) };
        }
        case 'call':
          return apply(node.name, ...node.args.map(walk));
        case 'negate':
          return apply('negate', walk(node.operand));
        case 'power':
          return apply('^', walk(node.base), walk(node.exponent));
        default:
          return node.rest.reduce(
            (sum, term) => apply(term.operator, sum, walk(term.operand)),
            walk(node.first),
          );
      }
    };
    return walk(tree);
  };
}

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse, parseComparison } from '../../src/expr/parse.js';
import { ExpressionError } from '../../src/expr/syntax.js';
import { LIMITS } from '../../src/limits.js';
import { mutated } from '../mutate.js';

const DEG = Math.PI / 180;
const names = { x: 3, y: 5, pi: Math.PI, deg: DEG, θ: 7, länge: 11 };
const operations = { '+': (a, b) => a + b, '-': (a, b) => a - b, '*': (a, b) => a * b, '/': (a, b) => a / b };

function valueOf(node) {
  if (node.kind === 'number') return node.value;
  if (node.kind === 'name') return names[node.name];
  if (node.kind === 'negate') return -valueOf(node.operand);
  if (node.kind === 'power') return valueOf(node.base) ** valueOf(node.exponent);
  if (node.kind === 'call') return Math[node.name](...node.args.map(valueOf));
  if (node.kind === 'vector') return node.items.map(valueOf);
  if (node.kind === 'member') return valueOf(node.object)['xyz'.indexOf(node.name)];
  return node.rest.reduce(
    (a, step) => operations[step.operator](a, valueOf(step.operand)),
    valueOf(node.first),
  );
}

function errorOf(text, parser = parse) {
  try {
    parser(text);
  } catch (error) {
    expect(error).toBeInstanceOf(ExpressionError);
    return error;
  }
  throw new Error(`${text} was accepted`);
}

describe('values', () => {
  test.each([
    ['1 + 2 * 3', 7],
    ['10 - 3 - 2', 5],
    ['24 / 4 / 2', 3],
    ['-x^2', -9],
    ['2^3^2', 512],
    ['2^-1 * 4', 2],
    ['2 * -x', -6],
    ['+x - -y', 8],
    ['max(1,5) + [1, 2, x].z', 8],
    ['.5 + 5. + 1E+1', 15.5],
    ['x**2', 9],
    ['x² + 2³', 17],
    ['−x – 1', -4],
    ['1d-3 + 1D3', 1000.001],
    ['1e−3', 0.001],
    ['2 × x · y ÷ 10', 3],
    ['2 * π', 2 * Math.PI],
    ['30 deg', 30 * DEG],
    ['30deg', 30 * DEG],
    ['-30°', -30 * DEG],
    ['30º', 30 * DEG],
    ['30 * deg', 30 * DEG],
    ['(x + y) deg', 8 * DEG],
    ['x^2 deg', 9 * DEG],
    ['x / 30°', 3 / (30 * DEG)],
    ['60 deg / x deg', 20],
    ['1 / (x deg)', 1 / (3 * DEG)],
    ['θ\u00a0+\n\tla\u0308nge', 18],
  ])('%s', (text, value) => {
    expect(valueOf(parse(text))).toBeCloseTo(value, 12);
  });

  test('a tree survives being written with only the brackets that it needs', () => {
    const wrap = (part, least) => (part.level < least ? `(${part.text})` : part.text);
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof({ maxDepth: 5 }, tie('leaf'), tie('binary'), tie('negated'), tie('power')),
      leaf: fc.integer({ min: 1, max: 4 }).map((value) => ({ text: `${value}`, value, level: 4 })),
      binary: fc.tuple(tie('tree'), fc.constantFrom(...'+-*/'), tie('tree')).map(([a, sign, b]) => {
        const level = '+-'.includes(sign) ? 0 : 1;
        const value = operations[sign](a.value, b.value);
        return { text: `${wrap(a, level)} ${sign} ${wrap(b, level + 1)}`, value, level };
      }),
      negated: tie('tree').map((a) => ({ text: `-${wrap(a, 2)}`, value: -a.value, level: 2 })),
      power: fc
        .tuple(tie('tree'), tie('tree'))
        .map(([a, b]) => ({ text: `${wrap(a, 4)}^${wrap(b, 2)}`, value: a.value ** b.value, level: 3 })),
    }));
    fc.assert(
      fc.property(tree, ({ text, value }) => void expect(valueOf(parse(text))).toBe(value)),
      { seed: 1, numRuns: 500 },
    );
  });

  test('spans point into the text as written', () => {
    const { first, rest } = parse('2**la\u0308nge − bar.tip');
    expect(first.exponent).toEqual({ kind: 'name', name: 'länge', start: 3, end: 9 });
    expect(rest[0].operand).toMatchObject({ kind: 'member', start: 12, nameStart: 16, end: 19 });
  });

  test('a sum of 10,000 terms is one flat chain', () => {
    expect(valueOf(parse(Array(10_000).fill('x * 2').join(' + ')))).toBe(60_000);
  });
});

describe('mistakes', () => {
  test.each([
    ['', 0, /empty/],
    ['1 +', 3, /missing at the end/],
    ['2 * * 3', 4, /missing before "\*"/],
    ['2 x', 2, /operator is missing/],
    ['5 mm', 2, /no units/],
    ['2(x + 1)', 1, /operator is missing/],
    ['sin(x', 3, /"\(" is never closed/],
    ['[1, 2)', 0, /"\[" is never closed/],
    ['x)', 1, /closes nothing/],
    ['x + 1,5', 4, /decimal comma.*1\.5/],
    ['2 * (0,25 + x)', 5, /decimal comma/],
    ['[0, -9,81]', 5, /decimal comma/],
    ['max(x, 0,5)', 7, /decimal comma/],
    ['(1, 0)', 2, /square brackets/],
    ['v[0]', 1, /\.x/],
    ['x.', 2, /name must follow/],
    ['x < 1 < 2', 6, /Compare only once/],
    ['x == 1', 2, /Only a constraint/],
    ["x'", 1, /der\(x\)/],
    ['x\u0007', 1, /U\+0007/],
    ['1e999', 0, /too large/],
    ['360 / x deg', 6, /brackets/],
    ['1/2°', 2, /brackets/],
  ])('%s', (text, offset, words) => {
    const error = errorOf(text);
    expect(`${error.message} ${error.remedy}`).toMatch(words);
    expect(error.offset).toBe(offset);
  });

  test.each(['(', '-', '[', 'f(', '2^', 'a.'])('endless nesting of %s stops at the limit', (opening) => {
    expect(errorOf(`${opening.repeat(20_000)}x`).message).toContain(`limit of ${LIMITS.expressionDepth}`);
  });

  test('mutated text gives a tree, or an error that points into the text', () => {
    const samples = [
      'integral(norm2(tip - initial(tip))) + 1d-3 * [a, b, 2].x^-2',
      '(30 + 15 * t) deg <= 90°',
    ];
    const pieces = [...'()[],.^*/-+°²<=eπ ', '**', 'deg', '1e999', '<='];
    const property = fc.property(mutated(samples, pieces), fc.boolean(), (text, compare) => {
      try {
        expect(compare ? parseComparison(text).left.end : parse(text).end).toBeLessThanOrEqual(text.length);
      } catch (error) {
        if (!(error instanceof ExpressionError)) throw error;
        expect(error.offset).toBeLessThanOrEqual(text.length);
        expect(error.remedy).not.toBe('');
      }
    });
    fc.assert(property, { seed: 2, numRuns: 5000 });
  });
});

describe('comparisons', () => {
  test.each([
    ['x + 1 <= y', '<='],
    ['x + 1 ≤ y', '<='],
    ['x + 1 ≥ y', '>='],
    ['x + 1==y', '=='],
  ])('%s', (text, relation) => {
    const comparison = parseComparison(text);
    expect([valueOf(comparison.left), comparison.relation, valueOf(comparison.right)]).toEqual([
      4,
      relation,
      5,
    ]);
  });

  test.each([
    ['x + y', /compares two values/],
    ['x < y', /cannot use "<"/],
    ['x = y', /cannot use "="/],
    ['0 <= x <= 1', /cannot stand here/],
  ])('refuses %s', (text, cause) => {
    expect(errorOf(text, parseComparison).message).toMatch(cause);
  });
});

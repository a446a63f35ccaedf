import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { LIMITS } from '../../../src/limits.js';
import { locate } from '../../../src/format/index.js';
import { readProblem, readProblemFile } from '../../../src/node/read/problem.js';
import { refusal, SAVED, scratch } from './files.js';

const write = scratch();
const contentOf = async (text) => (await readProblemFile(write('p.yaml', text))).content;

describe('content', () => {
  test.each(readdirSync('test/cases').filter((file) => file.endsWith('.yaml')))(
    '%s reads as plain YAML does, and the same from JSON',
    async (file) => {
      const text = readFileSync(`test/cases/${file}`, 'utf8');
      expect(await contentOf(text)).toEqual(parse(text));
      expect(await contentOf(JSON.stringify(parse(text)))).toEqual(parse(text));
      expect(await contentOf(JSON.stringify(parse(text), null, '\t'))).toEqual(parse(text));
    },
  );

  test.each(Object.keys(SAVED))('saved as %s', async (way) => {
    const text = '# Maße\nparameters:\n  länge: –30°\n  k: { value: 2 }\n';
    expect(await contentOf(SAVED[way](text))).toEqual({ parameters: { länge: '–30°', k: { value: 2 } } });
  });

  test.each([
    ['[max(a, b), 0]', ['max(a, b)', 0]],
    ['[atan2(min(a,b),\n    c), 0]', ['atan2(min(a,b), c)', 0]],
    ['{ mass: max(1, 2), at: rotate(b, [1, 0]) }', { mass: 'max(1, 2)', at: 'rotate(b, [1, 0])' }],
    ['[1, 0] * k', '[1, 0] * k'],
    ['{ a: -[1, 0], b: 2 * [x, y], c: [1, 2].x }', { a: '-[1, 0]', b: '2 * [x, y]', c: '[1, 2].x' }],
    [
      '[[0, 0], [L, -1]] # ends (a, b',
      [
        [0, 0],
        ['L', -1],
      ],
    ],
    ['["(a", "b)"]', ['(a', 'b)']],
    [
      '\n  - [0, 0]\n  - [1, 0]',
      [
        [0, 0],
        [1, 0],
      ],
    ],
    ['{ at(x, 0): 1, null: 2 }', { 'at(x, 0)': 1, null: 2 }],
    ['[0,5,1]', [0, 5, 1]],
    ['[0,0, 1]', [0, 0, 1]],
    ['[1,2, 0.5]', [1, 2, 0.5]],
    ['[1,2,3,\n  4,5]', [1, 2, 3, 4, 5]],
    ['\u00a0[1,\u00a02]\n---\n', [1, 2]],
  ])('%s', async (text, value) => {
    const { content, source } = await readProblemFile(write('p.yaml', `x: ${text}`));
    expect(content.x).toEqual(value);
    expect(source.errors).toEqual([]);
  });

  test("the format's keys may be in any case, while names keep theirs", async () => {
    expect(await contentOf('Bodies: { Mass: { MASS: 1, Points: { Center: [0, 1] } } }')).toEqual({
      bodies: { Mass: { mass: 1, points: { Center: [0, 1] } } },
    });
  });

  test('aliases and merges', async () => {
    const { bodies } = await contentOf(
      'bodies:\n  a: &bar { mass: 1, inertia: 2 }\n  b: { mass: 3, <<: *bar }\n  c: *bar',
    );
    expect(bodies).toEqual({ a: { mass: 1, inertia: 2 }, b: { mass: 3, inertia: 2 }, c: bodies.a });
  });

  test('an alias of a list of mappings merges them, the first one winning', async () => {
    const { c } = await contentOf(
      'a: &a { x: 1 }\nb: &list [*a, { x: 2, y: 2, z: 2 }]\nc: { <<: *list, z: 3 }',
    );
    expect(c).toEqual({ x: 1, y: 2, z: 3 });
  });

  test('a stray byte does not spoil a UTF-8 file, and gets a warning', async () => {
    const bytes = Buffer.concat([Buffer.from('name: Öl für θ\nx: 30'), Buffer.of(0xb0)]);
    const { content, source } = await readProblemFile(write('p.yaml', bytes));
    expect(content).toEqual({ name: 'Öl für θ', x: '30°' });
    expect(source.warnings).toMatchObject([{ line: 2, cause: expect.stringMatching(/Windows-1252/) }]);
  });

  test('a block pasted with its Markdown fences', async () => {
    expect(await contentOf('```yaml\nname: x\n```\n')).toEqual({ name: 'x' });
  });

  test('JSON with a comment line and a trailing comma', async () => {
    expect(await contentOf('// first\n{\n  // a title\n  "name": "x",\n}\n')).toEqual({ name: 'x' });
  });

  test('__proto__ stays a key', async () => {
    const content = await contentOf('__proto__: { polluted: 1 }');
    expect(Object.keys(content)).toEqual(['__proto__']);
    expect(content.polluted).toBeUndefined();
  });

  test('data files become plain tables', async () => {
    write('swing.csv', 'Time (s);Theta [rad];note\n0;1,5;start\n1;;\n');
    const definition = await readProblem(pathToFileURL(write('p.yaml', 'data: { d: .\\swing.csv }')));
    expect(structuredClone(definition)).toEqual({ data: { d: { Time: [0, 1], Theta: [1.5, null] } } });
  });
});

describe('places', () => {
  test.each([
    ['minimize: a + bad', ['minimize'], 4, [1, 15]],
    ['minimize: "\\u03b8 + bad"', ['minimize'], 4, [1, 21]],
    ['minimize: >\r\n  a +\r\n  b + bad\r\n', ['minimize'], 8, [3, 7]],
    ['minimize: a +', ['minimize'], 3, [1, 14]],
    ['gravity: [max(a, b), 2 * bad]', ['gravity', 1], 4, [1, 26]],
    ['bodies:\n  arm:\n    mass: 1', ['bodies', 'arm', 'mass'], undefined, [3, 5]],
    ['bodies:\n  arm:\n    mass: 1', ['bodies', 'arm', 'inertia', 0], 3, [2, 3]],
  ])('%j', async (text, path, offset, place) => {
    const definition = await readProblem(write('p.yaml', text));
    const [{ file, line, column }] = locate({ ...definition }, [{ path, offset, cause: '', remedy: '' }]);
    expect(file).toMatch(/p\.yaml$/);
    expect([line, column]).toEqual(place);
  });
});

describe('refusals', () => {
  const laughs = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`);

  test.each([
    ['a tab', 'bodies:\n\tarm: { mass: 1 }\n', /p\.yaml:2:1: .*tab/],
    ['a tab after spaces', 'bodies:\n  arm:\n  \tmass: 1\n', /:3:3: .*tab/],
    ['an open bracket', 'gravity: [0, 1\nname: x\n', /:2:1: .*Close every/],
    ['a colon in a title', 'name: Test: one\n', /:1:7: .*quotes/],
    ['a tag', 'name: !!js/function "f()"', /Remove the tag/],
    ['two documents', 'name: a\n---\nname: b', /:2:1: .*second YAML document/],
    ['nothing', '# to do\n', /empty/],
    ['a table', 't,x\n0,1\n', /Expected a problem/],
    ['binary data', Buffer.from([137, 80, 78, 71, 0, 0, 0, 13, 73]), /not a text file/],
    ['an unknown alias', 'name: *k', /no anchor/],
    ['an alias inside its anchor', 'a: &a [*a]', /deeper than the limit/],
    ['aliases that multiply', ['a0: &a0 x', ...laughs].join('\n'), /limit of 200,000 values/],
    ['many aliases', `a: &a 1\nb: [${'*a,'.repeat(LIMITS.aliases + 1)}]`, /limit of 10,000 aliases/],
    ['aliases of a long text', `a: &a ${'x'.repeat(1e5)}\nb: [${'*a,'.repeat(50)}]`, /limit of 4 MB/],
    ['deep lists', `a: ${'['.repeat(100_000)}`, /deeper than the limit/],
    ['deep blocks', `a:\n  ${'- '.repeat(100_000)}`, /deeper than the limit/],
  ])('%s', async (_, text, message) => {
    expect((await refusal(() => contentOf(text))).message).toMatch(message);
  });

  test('a file that is missing, a folder, or too large', async () => {
    const path = write('large.yaml', '');
    truncateSync(path, LIMITS.problemBytes + 1);
    expect((await refusal(() => readProblem(path))).message).toMatch(/larger than the limit of 4 MB/);
    expect((await refusal(() => readProblem(`${path}.gone`))).message).toMatch(/gone: There is no such file/);
    expect((await refusal(() => readProblem('test'))).message).toMatch(/folder/);
  });
});

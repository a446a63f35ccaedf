import { describe, expect, it } from 'vitest';
import { contentOf, rewriteYaml } from '../../../src/node/output/rewrite-yaml.js';

function rewritten(text, change) {
  const wanted = contentOf(text);
  change(wanted);
  const result = rewriteYaml(text, wanted);
  expect(contentOf(result)).toEqual(wanted);
  return result;
}

describe('rewriting a problem file', () => {
  it('changes the values and nothing else', () => {
    const text =
      '# top\nParameters:\n  k:   {Value: 30 deg,   max: 2}  # stiff\n\n  m: "1" # kg\nx: [max(a, b), 0]\n';
    const result = rewritten(text, ({ parameters }) => {
      parameters.k.value = 0.1 + 0.2;
      parameters.m = -1e-21;
    });
    expect(result).toBe(text.replace('30 deg', '0.30000000000000004').replace('"1"', '-1e-21'));
  });

  it('adds keys to flow, block, empty and missing mappings', () => {
    const text =
      'bodies:\n  a: { mass: 1 } # 1\n  b:\n    # 2\n    mass: 1\n  c: {}\n  d: # 3\n  e:\nname: x\n';
    const result = rewritten(text, ({ bodies }) => {
      for (const name in bodies) bodies[name] = { ...bodies[name], position: [1, 2], orientation: 3 };
    });
    expect(result.match(/# \d/g)).toEqual(['# 1', '# 2', '# 3']);
    expect(result).toContain('    # 2\n    position: [1, 2]\n    orientation: 3\n    mass: 1\n');
  });

  it('replaces block lists, block mappings and folded text', () => {
    const text = 'a:\n- 1\n- 2\nb:\n  axis: 1\n  angle: 2\nc: >\n  1 +\n  2\n# kept\nd: 1\n';
    const result = rewritten(text, (content) => Object.assign(content, { a: [4, 5, 6], b: [1, 0], c: 7 }));
    expect(result).toContain('# kept');
  });

  it('parts an anchor from its aliases and merges', () => {
    const text =
      '# kept\np:\n  a: &k { value: 1, max: 9 }\n  b: *k\n  c: { <<: *k, min: 0 }\n  d: *k\n  e: &n 5\n  f: *n\n';
    const result = rewritten(text, ({ p }) => {
      [p.a.value, p.b.value, p.c.value, p.e] = [2, 3, 4, 6];
    });
    expect(result).toContain('# kept');
  });

  it('keeps JSON as JSON, and Windows line ends', () => {
    const source = JSON.stringify({ data: { d: 'a.csv' }, b: { mass: 1 } }, null, '\t');
    const result = rewritten(source, (content) => {
      content.data.d = '../a.csv';
      content.b.position = [1, 2];
    });
    expect(JSON.parse(result)).toEqual({ data: { d: '../a.csv' }, b: { mass: 1, position: [1, 2] } });
    expect(rewritten('b:\r\n  m: 1\r\n', ({ b }) => (b.x = 2))).toBe('b:\r\n  x: 2\r\n  m: 1\r\n');
  });

  it.each(['../my data #1.csv', '1e3', 'a: b.csv', 'null'])('quotes the path %s', (path) => {
    expect(rewritten('data: { d: a.csv } # kept\n', ({ data }) => (data.d = path))).toContain('# kept');
  });
});

import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { json, linkgrad, ROOT, scratchFolder } from './run.js';

/** The shoulder's angle and torque for the manual's arm, from Lagrange's equations for two links. */
function shoulder(t) {
  const angles = (time) => {
    const z = -0.3 + 0.5 * (time - Math.sin(2 * Math.PI * time) / (2 * Math.PI));
    const bend = -Math.acos((z * z - 0.09) / 0.24);
    return [Math.atan2(z, 0.4) - Math.atan2(0.3 * Math.sin(bend), 0.4 + 0.3 * Math.cos(bend)), bend];
  };
  const h = 1e-4;
  const [before, [q1, q2], after] = [t - h, t, t + h].map(angles);
  const [v1, v2] = [0, 1].map((i) => (after[i] - before[i]) / (2 * h));
  const [a1, a2] = [q1, q2].map((q, i) => (after[i] - 2 * q + before[i]) / h ** 2);
  const inertia = (0.58 + 0.32 * Math.cos(q2)) * a1 + (0.1 + 0.16 * Math.cos(q2)) * a2;
  const weight = 9.81 * (1.4 * Math.cos(q1) + 0.4 * Math.cos(q1 + q2));
  return { angle: q1, torque: inertia - 0.16 * Math.sin(q2) * (2 * v1 + v2) * v2 + weight + 0.1 * v1 };
}

/** Puts each line marked + below the line of the file that stands above it. */
function applyDiff(text, diff) {
  return diff
    .split(/^ /m)
    .reduce(
      (edited, hunk) => edited.replace(`\n${hunk.split('+')[0]}`, `\n${hunk.replace(/^\+/gm, '')}`),
      text,
    );
}

it('the manual goes from an arm to the spring that minimizes its peak torque', () => {
  const folder = scratchFolder();
  const file = join(folder, 'arm.yaml');
  const page = readFileSync(join(ROOT, 'docs/import.md'), 'utf8');
  let printed = '';
  for (const [, kind, text] of page.matchAll(/```(\w+)\n(.*?)```/gs)) {
    if (kind === 'xml') writeFileSync(join(folder, 'arm.urdf'), text);
    if (kind === 'diff') writeFileSync(file, applyDiff(readFileSync(file, 'utf8'), text));
    if (kind === 'yaml') appendFileSync(file, text);
    for (const [first, ...words] of text
      .trim()
      .split('\n')
      .map((line) => line.split(/ +/))) {
      if (kind === 'sh') {
        const { status, stdout, stderr } = linkgrad(words, folder);
        expect(status, stderr).toBe(0);
        printed = stdout;
      } else if (kind === 'text') {
        const row = new RegExp(`^${first} +(.*)`, 'm').exec(printed)[1].split(/ +/);
        words.forEach((word, i) => expect(row[i] / word).toBeCloseTo(1, 3));
      }
    }
  }

  // The torque is linear in k and k · rest. By Chebyshev's theorem, its peak is least where it is reached three
  // times with alternating signs.
  const { parameters, objective } = JSON.parse(readFileSync(join(folder, 'best/result.json'), 'utf8'));
  const torques = Array.from({ length: 1001 }, (_, i) => shoulder(i / 1000)).map(
    ({ angle, torque }) => torque + parameters.k * (angle - parameters.rest),
  );
  expect(Math.max(...torques.map(Math.abs))).toBeCloseTo(objective, 3);
  const signs = torques.filter((torque) => Math.abs(torque) > objective - 1e-3).map(Math.sign);
  expect(signs.filter((sign, i) => sign !== signs[i - 1]).length).toBeGreaterThanOrEqual(3);
});

it('reads includes beside the model, keeps a file that was edited, and exits with 2 on a refusal', () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'model'));
  const body = '<body name="a-1"><joint name="a-1" range="-1 1"/><geom size="1"/></body>';
  writeFileSync(join(folder, 'model/part.xml'), `<mujoco><worldbody>${body}</worldbody></mujoco>`);
  writeFileSync(join(folder, 'model/scene.xml'), '<mujoco><include file="part.xml"/></mujoco>');
  const { problem, names, warnings } = json(['import', 'model/scene.xml', '--without', 'limits'], folder);
  expect(names).toEqual({ bodies: { world: 'ground', 'a-1': 'a_1' }, joints: { 'a-1': 'a_1_joint' } });
  expect(problem.joints.a_1_joint).toEqual({ type: 'revolute', between: ['ground.origin', 'a_1.origin'] });
  expect(warnings.join()).toMatch(/model\/part\.xml:1:\d+: As asked, the limits/);

  writeFileSync(join(folder, 'mine.yaml'), 'name: mine');
  const { status, stderr } = linkgrad(['import', 'model/scene.xml', '--out', 'mine.yaml'], folder);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/mine\.yaml is there already/)]);
  expect(readFileSync(join(folder, 'mine.yaml'), 'utf8')).toBe('name: mine');
});

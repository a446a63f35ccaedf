import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { validate } from '../../src/format/validate.js';
import { importModel, InputError } from '../../src/import/index.js';
import { compile } from '../../src/index.js';
import { contentOf } from '../../src/node/output/rewrite-yaml.js';
import { mutated } from '../mutate.js';
import { refusal } from '../node/read/files.js';

const model = (file) => readFileSync(new URL(`models/${file}`, import.meta.url), 'utf8');
const MODELS = ['frames.xml', 'balls.xml', 'loops.xml', 'joints.urdf'];

const inertial = (moments = 'ixx="1" iyy="1" izz="1"', mass = 1) =>
  `<inertial><origin xyz="0 1 0"/><mass value="${mass}"/><inertia ${moments}/></inertial>`;
const joint = (name, parent, child, inside = '', type = 'revolute') =>
  `<joint name="${name}" type="${type}"><parent link="${parent}"/><child link="${child}"/>${inside}</joint>`;
const urdf = (inside = '', more = '', mass = inertial()) =>
  `<robot name="r">\n<link name="base">${inertial()}</link>\n<link name="arm">${mass}</link>\n${joint('hinge', 'base', 'arm', inside)}\n${more}</robot>`;
const mjcf = (inside = '<joint name="j"/>', more = '') =>
  `<mujoco><option><flag contact="disable"/></option>\n<worldbody><body name="b">${inside}<geom size="0.1" pos="1 0 0"/></body></worldbody>\n${more}</mujoco>`;
const bar = (name, pos, inside = '') =>
  `<body name="${name}" pos="${pos}"><joint axis="0 1 0"/><geom size="0.1" pos="0.2 0 0"/>${inside}</body>`;
const FOUR_BAR = mjcf(
  bar('crank', '0 0 0', bar('coupler', '1 0 0')) + bar('rocker', '0 0 1'),
  '<equality><connect body1="rocker" body2="coupler" anchor="1 0 0"/></equality>',
);

describe('the problem', () => {
  test('has limits and dry friction, unless they are left out', () => {
    const text = urdf('<limit lower="-1" upper="2"/><dynamics friction="0.5"/>');
    const { problem, warnings } = importModel(text);
    expect(problem.joints.hinge.limits).toEqual([-1, 2]);
    expect(problem.forces).toEqual({
      hinge_friction: { type: 'friction', coordinate: 'hinge.angle', limit: 0.5 },
    });
    expect(warnings).toEqual([]);
    const smooth = importModel(text, { without: ['limits', 'friction'] });
    expect([smooth.problem.joints.hinge.limits, smooth.problem.forces]).toEqual([undefined, undefined]);
    expect(smooth.warnings).toHaveLength(2);
  });

  test('falls to its limit, unless dry friction holds it', () => {
    const angleWith = (friction) => {
      const { problem } = importModel(
        urdf(`<limit lower="-0.5" upper="2"/><dynamics friction="${friction}"/>`),
      );
      return compile({ ...problem, outputs: { angle: 'final(hinge.angle)' } }).simulate().outputs.angle;
    };
    // The weight's moment is 9.81.
    expect(angleWith(1)).toBeCloseTo(-0.5, 8);
    expect(angleWith(10)).toBeCloseTo(0, 8);
  });

  test('keeps a ball joint within its range', () => {
    const { problem } = importModel(mjcf('<joint type="ball" range="0 30"/>'));
    const { outputs } = compile({ ...problem, outputs: { lowest: 'trough(b.center.z)' } }).simulate();
    expect(outputs.lowest).toBeCloseTo(-0.5, 7);
  });

  test("takes a hinge's range in degrees and a slide's as it is", () => {
    const joints =
      '<joint name="h" range="-30 45"/><joint name="s" type="slide" range="-30 45"/><joint name="u" range="0 1" limited="false"/>';
    const { h, s, u } = importModel(mjcf(joints)).problem.joints;
    expect([h.limits, s.limits, u.limits]).toEqual([['-30 deg', '45 deg'], [-30, 45], undefined]);
  });

  test("starts within the limits, also a mimicking joint's", () => {
    const finger = `<link name="finger">${inertial()}</link>${joint('f', 'base', 'finger', '<limit lower="-3" upper="-1"/><mimic joint="hinge" multiplier="-2"/>')}`;
    const { problem, warnings } = importModel(urdf('<limit lower="0.2" upper="2"/>', finger));
    expect(problem.initial).toEqual({ 'hinge.angle': 0.5 });
    expect(warnings).toEqual([expect.stringMatching(/beyond a limit.*"hinge"/)]);
  });

  test.each([
    [urdf(), undefined, 1],
    [urdf(), 'floating', 7],
    [mjcf('<freejoint/>'), undefined, 6],
    [mjcf('<freejoint/>'), 'fixed', 0],
    [model('joints.urdf'), 'fixed', 5],
  ])('has the freedoms of its base (%#)', (text, base, freedoms) => {
    const { problem } = importModel(text, { base, without: ['limits'] });
    expect(compile(problem).check().freedoms).toBe(freedoms);
  });

  test.each([urdf('<dynamics damping="1"/>'), mjcf('<freejoint/>'), FOUR_BAR])(
    'becomes a design problem without its comment marks (%#)',
    (text) => {
      const design = contentOf(importModel(text).yaml.replace(/^#> /gm, ''));
      const { gradients } = compile(design).gradient();
      expect(Math.abs(gradients.objective.assist)).toBeGreaterThan(0.5);
    },
  );

  test('has an equality for each copy of a replicated joint', () => {
    const copies =
      '<joint name="j"/><replicate count="2"><body><joint name="k"/><geom size="1"/></body></replicate>';
    const { joints } = importModel(
      mjcf(copies, '<equality><joint joint1="k" joint2="j"/></equality>'),
    ).problem;
    expect([joints.k0_coupling.zero, joints.k1_coupling.zero]).toEqual([
      'k0.angle - j.angle',
      'k1.angle - j.angle',
    ]);
  });

  test('closes a loop whose joint is drawn beyond its limit', () => {
    const link = (name, pos, range, inside = '') =>
      `<body name="${name}_link" pos="${pos}"><joint name="${name}" range="${range}"/><geom size="0.1" pos="0.2 0 0"/>${inside}</body>`;
    const parallelogram =
      link('crank', '0 0 0', '20 70', link('coupler', '1 0 0', '-90 0')) + link('rocker', '0 1 0', '0 90');
    const loop = '<equality><connect body1="rocker_link" body2="coupler_link" anchor="1 0 0"/></equality>';
    const { problem, warnings } = importModel(mjcf(parallelogram, loop));
    const outputs = Object.fromEntries(
      ['crank', 'rocker'].map((name) => [`${name}0`, `initial(${name}.angle)`]),
    );
    const { crank0, rocker0 } = compile({ ...problem, outputs }).simulate().outputs;
    expect(crank0).toBeGreaterThan((20 * Math.PI) / 180);
    expect(rocker0).toBeCloseTo(crank0, 8);
    expect(warnings.join()).not.toMatch(/loops are open/);
  });

  test.each([
    ['a link without mass', urdf('', '', '')],
    ['a wheel without inertia', urdf('', '', '<inertial><mass value="1"/></inertial>')],
    ['a floating link without mass', urdf('', '', '').replace('revolute', 'floating')],
    [
      'two fingers without mass',
      urdf('', `<link name="f"/>${joint('k', 'base', 'f', '<mimic joint="hinge"/>')}`, ''),
    ],
  ])('holds the joint of %s', (_, text) => {
    const { problem, warnings } = importModel(text);
    expect(Object.values(compile(problem).simulate().outputs)).toEqual([[0, 0, 0]]);
    expect(warnings).toEqual([expect.stringMatching(/move no mass.*: "hinge"\./)]);
  });

  test.each([
    [urdf('<limit lower="-inf" upper="1"/>'), ['-inf', 1]],
    [urdf('<limit lower="-1e16" upper="1.79769e+308"/>'), undefined],
    [mjcf('<joint name="hinge" range="-30 inf"/>'), ['-30 deg', 'inf']],
  ])('takes an open end of a range (%#)', (text, limits) => {
    const { problem } = importModel(text);
    expect(problem.joints.hinge.limits).toEqual(limits);
    expect(validate(problem).errors).toEqual([]);
  });

  test('takes a quaternion with its w last, and a world that is not declared', () => {
    const text = (origin) =>
      `<robot><link name="arm">${inertial()}</link>${joint('j', 'world', 'arm', `<origin ${origin}/>`)}</robot>`;
    const { problem } = importModel(text('quat_xyzw="0 0 1 1"'));
    expect(problem).toEqual(importModel(text(`rpy="0 0 ${Math.PI / 2}"`)).problem);
    expect(problem.joints.j.between[0]).toBe('ground.origin');
  });

  // The next two hold what MuJoCo 4.1.0 does.
  test("gives a frame's class to its children, and boundmass its place", () => {
    const heavy =
      '<compiler boundmass="0.5"/><default><default class="k"><geom mass="7"/></default></default>';
    const inside =
      '<body name="c"><frame class="k"><geom size="1"/></frame></body><body name="d" pos="2 0 0"/>';
    const { c, d } = importModel(mjcf(inside, heavy)).problem.bodies;
    expect([c.mass, d.mass, d.center]).toEqual([7, 0.5, [2, 0, 0]]);
  });

  test('compensates no gravity where springs and dampers are both off', () => {
    const forcesWith = (flags) =>
      importModel(mjcf(undefined, `<option><flag ${flags}/></option>`).replace('<body', '<body gravcomp="1"'))
        .problem.forces;
    expect(forcesWith('spring="disable"')).toHaveProperty('b_lift');
    expect(forcesWith('spring="disable" damper="disable"')).toBeUndefined();
  });

  test('keeps any name as text', () => {
    const awkward = [
      't',
      'ground',
      'null',
      'True',
      '__proto__',
      'center',
      'origin',
      '1e3',
      'a: b',
      '*x',
      'x\n#> y',
      '(',
      'a-b',
      'a_b',
    ];
    const name = fc.oneof(
      fc.constantFrom(...awkward),
      fc.string({ unit: 'grapheme', minLength: 1, maxLength: 4 }),
    );
    const escaped = (text) => [...text].map((character) => `&#${character.codePointAt(0)};`).join('');
    const property = fc.property(fc.uniqueArray(name, { minLength: 3, maxLength: 3 }), (given) => {
      const [a, b, c] = given.map(escaped);
      const links = [a, b, c].map((link) => `<link name="${link}">${inertial()}</link>`).join('');
      const joints =
        joint(a, a, b, '<dynamics damping="1"/>') +
        joint(c, b, c, `<origin xyz="1 0 0"/><mimic joint="${a}"/>`);
      const text = `<robot name="${c}">${links}${joints}<transmission name="${b}"/></robot>`;
      const { problem, yaml, names } = importModel(text, { file: given[0] });
      expect(parse(yaml)).toEqual(problem);
      expect(contentOf(yaml)).toEqual(problem);
      expect(validate(problem).errors).toEqual([]);
      expect(Object.keys(names.bodies).sort()).toEqual(given.toSorted());
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});

test.each([
  [mjcf().replace('disable', 'enable'), /Contacts are left out/],
  [mjcf(undefined, '<actuator><position name="servo" joint="j"/></actuator>'), /Actuators.*"servo"/],
  [mjcf(undefined, '<tendon><fixed name="cord"/></tendon>'), /Tendons.*"cord"/],
  [mjcf(undefined, '<equality><tendon tendon1="cord"/></equality>'), /Equalities of these types.*"tendon"/],
  [mjcf(undefined, '<option viscosity="0.1"/>'), /fluid.*"viscosity"/],
  [mjcf(undefined, '<deformable/>'), /left out: "deformable"/],
  [mjcf('<joint name="j" springdamper="0.1 1"/>'), /springdamper.*"j"/],
  [mjcf('<joint name="j" type="ball" frictionloss="1"/>'), /dry friction.*"j"/],
  [urdf('<limit lower="0" upper="0"/>'), /range is empty.*"hinge"/],
  [urdf('', '<transmission name="gear"><joint name="hinge"/></transmission>'), /Transmissions.*"gear"/],
  [mjcf('<joint name="j" dampng="1"/>'), /attributes are left out: "dampng"/],
  [mjcf('<joint actuatorgravcomp="true"/>').replace('<body', '<body gravcomp="1"'), /gravcomp.*"b"/],
  [urdf('<dynamics spring_stiffness="9"/>'), /attributes are left out: "spring_stiffness"/],
  [urdf('', '', inertial().replace('origin', 'pose')), /elements are left out: "pose"/],
])('warns of what it leaves out (%#)', (text, warning) => {
  const { warnings, yaml } = importModel(text);
  expect(warnings).toEqual([expect.stringMatching(warning)]);
  expect(yaml).toMatch(warning);
});

describe('includes', () => {
  const files = new Map(
    Object.entries({
      'parts/a.xml': '<mujocoinclude><joint name="a"/><include file="b.xml"/></mujocoinclude>',
      'parts/b.xml': '<mujocoinclude><joint name="b" axis="1 0 0"/></mujocoinclude>',
      'circle.xml': '<mujoco><include file="parts/../circle.xml"/></mujoco>',
      ...Object.fromEntries(
        [...'0123456789'].map((i) => [i, `<m>${`<include file="${+i + 1}"/>`.repeat(10)}</m>`]),
      ),
      10: `<m><!--${' '.repeat(10000)}--></m>`,
    }),
  );
  const including = (file) =>
    importModel(mjcf(`<include file="${file}"/>`), { readInclude: (path) => files.get(path) });

  test('are spliced in anywhere', () => {
    expect(including('./parts/a.xml').names.joints).toEqual({ a: 'a', b: 'b_joint' });
  });

  test.each([
    ['circle.xml', /circle\.xml:1:9: .*includes itself/],
    ['package://robot/a.xml', /not a local file/],
    ['gone.xml', /"gone.xml" cannot be read/],
    ['0', /larger than the limit of 4 MB/],
  ])('refuses %s', (file, message) => {
    expect(() => including(file)).toThrow(message);
  });
});

test.each([
  [
    mjcf('<geom type="mesh" mesh="m"/><body name="c"><geom mesh="m"/></body>'),
    /"b" takes its inertia from a mesh[^]*"c" takes/,
  ],
  [urdf('', '<xacro:wheel/>'), /^m:5:1: This is xacro/],
  [urdf('<origin xyz="${l} 0 0"/>'), /xacro/],
  [urdf('<origin>'), /^m:4:\d+: This is not valid XML.*"origin" of line 4/],
  ['', /not valid XML/],
  [`<!DOCTYPE robot [<!ENTITY l "1 0 0">]>${urdf('<origin xyz="&l;"/>')}`, /Entities are not expanded/],
  [
    urdf('', `<link name="c"/>${joint('again', 'c', 'arm')}`),
    /^m:5:\d+: The link "arm" has two parents, "base" and "c"/,
  ],
  [urdf('', joint('back', 'arm', 'base')), /go round in a circle/],
  [urdf('', joint('more', 'arn', 'base')), /no link "arn". Did you mean "arm"/],
  [urdf('', '', inertial('ixx="1" iyy="1" izz="3"')), /^m:3:18: The link "arm".*exceeds the sum/],
  [urdf('', '', inertial('ixx="1" iyy="1" izz="1" ixy="2"')), /"arm".*moment of inertia is negative/],
  [urdf('', '', inertial(undefined, -1)), /"arm".*mass is negative/],
  [mjcf('<inertial mass="1" diaginertia="1 1 3"/>'), /"b" has an impossible inertia/],
  [urdf('<origin xyz="0,5 0 0"/>'), /Expected 3 numbers in "xyz"/],
  [urdf('<axis xyz="0 0 0"/>'), /no direction/],
  [urdf('', '', '<inertial><mass>2</mass></inertial>'), /<mass> has no "value"/],
  [mjcf('<joint range="30 -30"/>'), /range ends below its start/],
  [mjcf('<body quat="1 1 0 0" euler="0 0 9"/>'), /both "quat" and "euler"/],
  [mjcf('<joint class="gone"/>'), /no default class "gone"/],
  [mjcf('<attach model="hand"/>'), /<attach>.*save it/],
  [mjcf('<replicate count="1e9"><body/></replicate>'), /limit of 5,000 bodies/],
  [mjcf(`<replicate count="1e9">${'<light/>'.repeat(100)}</replicate>`), /limit of 200,000 elements/],
  [mjcf('<body>'.repeat(600)), /limit of 500 levels/],
  ['<sdf/>', /starts with the element "sdf"/],
])('refuses a model with its place and a remedy (%#)', async (text, message) => {
  expect((await refusal(() => importModel(text, { file: 'm' }))).message).toMatch(message);
});

test('accepts what the tools of robots accept', () => {
  const text = `\n<!-- a -- b -->\n<?xml version="1.0"?>${urdf().replace('<robot', '<robot xmlns:xacro="x"')}`;
  expect(importModel(text).problem).toEqual(importModel(urdf()).problem);
});

test('a damaged model gives a valid problem or an InputError', () => {
  const damaged = mutated(MODELS.map(model), [
    ...'<>/" 0-',
    '1e99',
    ' 0 0 0',
    '<body/>',
    '<joint/>',
    '<freejoint/>',
  ]);
  const property = fc.property(damaged, (text) => {
    try {
      const { problem, yaml } = importModel(text);
      expect(yaml).not.toMatch(/NaN|Infinity|undefined/);
      expect(validate(problem).errors).toEqual([]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});

test('the importer bundles for a browser', async () => {
  const options = { bundle: true, write: false, platform: 'browser', globalName: 'importer' };
  const { outputFiles } = await build({ entryPoints: ['src/import/index.ts'], ...options });
  const bundled = runInNewContext(`${outputFiles[0].text}; importer`, { TextEncoder });
  expect(bundled.importModel(urdf()).yaml).toBe(importModel(urdf()).yaml);
});

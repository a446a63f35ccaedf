import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatDiagnostic } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { findColumn, validate } from '../../src/format/index.js';

const hinge = { type: 'revolute', between: ['ground.O', 'arm.a'] };
const pendulum = {
  ground: { points: { O: [0, 0] } },
  bodies: { arm: { mass: 1, points: { a: [0, 0], b: [1, 0] } } },
  joints: { hinge },
};
const messages = (changes) => validate({ ...pendulum, ...changes }).errors.map(formatDiagnostic);
const clean = (changes) => {
  const { spec, errors } = validate({ ...pendulum, ...changes });
  expect(errors).toEqual([]);
  return spec;
};

describe('the clean form', () => {
  test('fills in defaults', () => {
    const spec = clean({
      $schema: 'x.json',
      outputs: null,
      forces: { s: { type: 'torsion', joint: 'hinge' } },
    });
    expect(spec.analysis).toMatchObject({ type: 'dynamics', tolerance: 1e-8, integrator: 'auto' });
    expect(spec.bodies.get('arm')).toMatchObject({ inertia: 0, center: [0, 0, 0] });
    expect(spec.forces.get('s')).toMatchObject({ stiffness: 0, damping: 0, restAngle: 0, actuator: 0 });
  });

  test('takes keywords in any case, and resolves references', () => {
    const { joints, analysis } = clean({
      joints: {
        rail: { type: 'Translational', between: ['ground.O', ' arm.center'] },
        square: { type: 'PERPENDICULAR', between: ['ground', 'arm'] },
      },
      analysis: { type: 'Kinematics', integrator: 'DOP853' },
    });
    expect(joints.get('rail').type).toBe('prismatic');
    expect(joints.get('rail').between[1]).toEqual({ body: 'arm', point: 'center' });
    expect(joints.get('square').between.map(({ body }) => body)).toEqual(['ground', 'arm']);
    expect(analysis).toMatchObject({ type: 'kinematics', integrator: 'dop853' });
  });

  test.each([
    [2, false],
    [{ value: 2 }, true],
    [{ value: 2, min: 0 }, true],
    [{ value: 2, min: null, max: Infinity }, true],
    [{ value: 2, sigma: 0.1 }, false],
    [{ value: 2, plusMinus: 0.1, max: 3 }, true],
  ])('the parameter %j is a design variable: %s', (k, design) => {
    expect(clean({ parameters: { k } }).parameters.get('k')).toMatchObject({ value: 2, design });
  });

  test('an infinite bound is no bound', () => {
    const { min, max } = clean({
      parameters: { k: { value: 2, min: '-inf', max: Infinity } },
    }).parameters.get('k');
    expect([min, max]).toEqual([undefined, undefined]);
  });

  test('composes accents in names', () => {
    expect([...clean({ parameters: { 'la\u0308nge': 1, θ0: 2 } }).parameters.keys()]).toEqual([
      'länge',
      'θ0',
    ]);
  });

  test('finds the time column, and other columns in any case', () => {
    const table = clean({
      data: { d: { T: [5, null], Time: [0, 1], Theta: Float64Array.of(2, 3) } },
    }).data.get('d');
    expect(table.times).toEqual([0, 1]);
    expect(findColumn(table, 'T')).toEqual([5, NaN]);
    expect(findColumn(table, 'theta')).toEqual([2, 3]);
    expect(findColumn(table, 'constructor')).toBeUndefined();
  });
});

describe('mistakes', () => {
  const arm = (changes) => ({ bodies: { arm: { ...pendulum.bodies.arm, ...changes } } });
  const joint = (changes) => ({ joints: { hinge: { ...hinge, ...changes } } });
  const force = (f) => ({ forces: { f } });

  test.each([
    [{ minimise: 'x' }, /^minimise: Unknown key.*Did you mean "minimize"/],
    [{ minimize: 'x', maximize: 'x' }, /^maximize: The problem has both/],
    [{ format: 2 }, /^format: Format 2 is newer.*Update/],
    [{ gravity: 9.81 }, /^gravity: Expected a vector, but found the number 9.81/],
    [{ outputs: ['a'] }, /^outputs: Expected keys with values/],
    [{ parameters: { t: 1 } }, /"t" is reserved for time/],
    [{ parameters: { constructor: 1 } }, /reserved/],
    [{ parameters: JSON.parse('{"__proto__": 1}') }, /reserved/],
    [{ parameters: { 'arm length': 1 } }, /cannot be a name.*arm_length/],
    [{ parameters: { k: NaN } }, /found NaN/],
    [{ parameters: { k: { min: 0 } } }, /"value" is missing/],
    [{ parameters: { k: { vaule: 0 } } }, /Did you mean "value"/],
    [{ parameters: { k: { value: 1, sigma: 1, plusMinus: 1 } } }, /both/],
    [{ outputs: { arm: 't' } }, /^outputs.arm: Duplicate name "arm".*"bodies"/],
    [arm({ mass: [1, 2] }), /^bodies.arm.mass: Expected a number, but found a list of 2/],
    [arm({ mass: null }), /found nothing/],
    [arm({ inertia: [1, 2] }), /Expected an inertia/],
    [arm({ position: [1, true] }), /holds true/],
    [arm({ orientation: [0, 0, 1] }), /Expected an orientation/],
    [arm({ orientation: { axis: [0, 0, 1] } }), /"angle" is missing/],
    [arm({ points: { a: [0] } }), /^bodies.arm.points.a: Expected a vector/],
    [arm({ points: [[0, 0]] }), /Give each entry a name/],
    [arm({ points: { a: [0, 0], center: [1, 0] } }), /reserved for the centre of mass/],
    [{ ground: { O: [0, 0] } }, /^ground.O: Unknown key.*points/],
    [joint({ type: 'revolut' }), /Unknown type "revolut".*Did you mean "revolute"/],
    [joint({ type: undefined }), /"type" is missing/],
    [joint({ type: 'distance' }), /"length" is missing/],
    [joint({ type: 'planar', normal: [0, 1] }), /planar takes no "normal"/],
    [joint({ between: ['ground.O', 'arn.a'] }), /between.1: Unknown body "arn".*Did you mean "arm"/],
    [joint({ between: ['ground.o', 'arm.a'] }), /Unknown point "o".*Did you mean "O"/],
    [joint({ between: ['ground.O', 'arm'] }), /where a point belongs.*arm\.a/],
    [joint({ between: ['arm.a', 'arm.b'] }), /connects "arm" to itself/],
    [force({ type: 'torsion', joint: 'hnige' }), /Did you mean "hinge"/],
    [{ ...joint({ type: 'fixed' }), ...force({ type: 'torsion', joint: 'hinge' }) }, /has no angle/],
    [force({ type: 'torque', body: 'ground' }), /moves nothing/],
    [force({ type: 'torque', body: 'arm', value: 2 }), /Expected a vector/],
    [{ analysis: { integrator: 'euler' } }, /Use one of: auto, dopri5/],
    [{ analysis: { penalty: { alhpa: 1 } } }, /Did you mean "alpha"/],
    [{ analysis: { maxSteps: 1e12 } }, /limit is 1,000,000,000 steps/],
    [{ functions: { f: 'x => x' } }, /A file cannot define functions/],
    [{ data: { d: 'road.csv' } }, /has not been read.*readProblem/],
    [{ data: { d: { t: [0, 1], x: [1] } } }, /has 1 rows/],
    [{ data: { d: { t: [0, 1], x: [1, 'a'] } } }, /Row 2 holds the text "a"/],
    [{ data: { d: { t: [0, 2, 1], x: [1, 2, 3] } } }, /time 1 in row 3 is out of order/],
    [{ data: { d: { t: [0, 0], x: [1, 2] } } }, /row 2 is repeated/],
  ])('%j', (changes, message) => {
    expect(messages(changes)).toEqual([expect.stringMatching(message)]);
  });

  test('come in one pass, and what depends on a broken part raises no more', () => {
    const { spec, errors } = validate({
      ...pendulum,
      parameters: { k: true, c: 1 },
      bodies: { arm: 5, block: { mas: 1, inertia: 2 } },
      forces: { spring: { type: 'torsion', joint: 'hinge' } },
    });
    expect(errors.map(({ path }) => path.join('.'))).toEqual([
      'parameters.k',
      'bodies.arm',
      'bodies.block.mas',
    ]);
    expect(spec.broken).toEqual(new Set(['k', 'arm', 'hinge', 'spring']));
    expect(spec.bodies.get('block').inertia).toBe(2);
  });

  test('too many bodies', () => {
    const bodies = Object.fromEntries(Array.from({ length: LIMITS.bodies }, (_, i) => [`b${i}`, {}]));
    expect(messages({ bodies, joints: {} })).toEqual([]);
    expect(messages({ bodies: { ...bodies, arm: {} } })).toEqual([expect.stringMatching(/limit is 5,000/)]);
  });

  test('a forgotten await', () => {
    expect(validate(Promise.resolve({})).errors[0].remedy).toMatch(/await/);
  });

  test('any value in any place gives messages with a cause and a remedy', () => {
    const keys = ['bodies', 'ground', 'joints', 'forces', 'data', 'parameters', 'analysis', 'arm', 'points'];
    const key = fc.constantFrom(...keys, 'type', 'rod', 'between', 'value', 'orientation', 't', 'penalty');
    const values = [
      fc.constantFrom('spring', 'revolute', 'arm.a', null, undefined),
      fc.double(),
      fc.bigInt(),
    ];
    const anything = fc.anything({ key, values, maxDepth: 4, withMap: true, withNullPrototype: true });
    const property = fc.property(fc.dictionary(key, anything), (changes) => {
      for (const { cause, remedy } of validate({ ...pendulum, ...changes }).errors) {
        expect(`${cause} ${remedy}`).toMatch(/^[A-Z"].+\. [A-Z].+/);
      }
    });
    fc.assert(property, { seed: 3, numRuns: 1000 });
  });
});

describe('limits, contacts and states', () => {
  const door = (hinge, more = {}) =>
    validate({
      bodies: { door: {} },
      joints: { hinge: { type: 'revolute', between: ['ground.center', 'door.center'], ...hinge } },
      ...more,
    });

  test('an infinite limit is no limit, unless a parameter has that name', () => {
    const limitsOf = (limits, more) => door({ limits }, more).spec.joints.get('hinge').limits;
    expect(limitsOf(['-inf', '100 deg'])).toEqual([undefined, '100 deg']);
    expect(limitsOf([0, Infinity])).toEqual([0, undefined]);
    expect(limitsOf([0, 'inf'], { parameters: { inf: 2 } })).toEqual([0, 'inf']);
  });

  test.each([
    [{ restitution: 0.5 }, {}, 'joints.hinge.restitution', /no limits/],
    [{ limits: [1] }, {}, 'joints.hinge.limits', /Expected two limits/],
    [{ type: 'fixed', limits: [0, 1] }, {}, 'joints.hinge.limits', /takes no "limits"/],
    [{ until: 2 }, {}, 'joints.hinge.until', /Expected a condition/],
    [{}, { contacts: { floor: {} } }, 'contacts.floor', /"gap" is missing/],
    [{}, { states: { hinge: { rate: 1 } } }, 'states.hinge', /Duplicate name/],
    [
      {},
      { forces: { pin: { type: 'friction', coordinate: 'hinge.angle' } } },
      'forces.pin',
      /"limit" is missing/,
    ],
  ])('%j %j is refused at %s', (hinge, more, place, cause) => {
    const { errors } = door(hinge, more);
    expect(errors.map(({ path }) => path.join('.'))).toEqual([place]);
    expect(errors[0].cause).toMatch(cause);
  });
});

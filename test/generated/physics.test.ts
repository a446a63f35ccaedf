import { describe, expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { power } from './forces.js';
import { remainder, resultant, scaleLoads, timesInertia } from './loads.js';
import { recipes } from './mechanism.js';
import { observe } from './observe.js';
import { expectNear, forMechanisms } from './property.js';
import { reactions } from './results.js';
import { SPACES } from './spaces.js';
import { add, cross, dot, locate, norm, scale, subtract } from './vectors.js';

const sum = (numbers) => numbers.reduce((total, entry) => total + entry, 0);

/** m (g − a) at the centre of mass, and −(I α + ω × I ω). */
function weightAndInertia(body, states, gravity) {
  const state = states[body.name];
  const spin = add(
    timesInertia(body, state, state.alpha),
    cross(state.omega, timesInertia(body, state, state.omega)),
  );
  const force = scale(subtract(gravity, state.acceleration), body.mass);
  return { body: body.name, at: locate(states, body.center), force, torque: scale(spin, -1) };
}

function expectJointsHold({ joints, drivers }, { states, values }, t) {
  for (const joint of joints) {
    expectNear(`gap in ${joint.name}`, norm(joint.gaps(states, t)), 0, 1e-9);
    if (joint.type === 'equation') continue;
    const rates = joint.rows(states).map((row) => power(row, states));
    expectNear(`slip in ${joint.name}`, norm(rates), 0, 1e-8);
    const reaction = [...values[`${joint.name}.force`], ...values[`${joint.name}.torque`]];
    const possible = joint.wrenches(states).map(({ force, torque }) => [...force, ...torque]);
    const impossible = norm(remainder(reaction, possible));
    expectNear(`reaction along a freedom of ${joint.name}`, impossible, 0, 1e-8, 1 + norm(reaction));
  }
  for (const { name, value, motion } of drivers) expectNear(name, value(states), motion(t), 1e-9);
}

/** All loads on each body cancel, but for the push of `equation` joints, which is not reported. */
function expectBalance({ bodies, joints, drivers, forces, gravity }, { states, values }, t) {
  const pairs = joints.filter(({ type }) => type !== 'equation');
  const reaction = ({ name }) => ({ force: values[`${name}.force`], torque: values[`${name}.torque`] });
  const loads = [
    ...bodies.map((body) => weightAndInertia(body, states, gravity)),
    ...forces.flatMap((force) => force.loads(states, t)),
    ...pairs.flatMap((joint) => joint.loads(states, reaction(joint))),
    ...drivers.flatMap((driver) => scaleLoads(driver.loads(states), values[`${driver.name}.effort`])),
  ];
  const cams = joints.filter((joint) => !pairs.includes(joint)).flatMap((joint) => joint.rows(states));
  const unbalanced = remainder(
    resultant(loads, bodies, states),
    cams.map((row) => resultant(row, bodies, states)),
  );
  const largest = Math.max(1, ...loads.map((load) => norm(resultant([load], bodies, states))));
  expectNear('unbalanced load', norm(unbalanced), 0, 1e-8, largest);
}

function checkNewton(mechanism) {
  const reducers = mechanism.analysis === 'statics' ? [''] : ['initial', 'final'];
  observe(mechanism, reducers).forEach((instant, i) => {
    expectJointsHold(mechanism, instant, i * mechanism.duration);
    expectBalance(mechanism, instant, i * mechanism.duration);
  });
}

function energies({ bodies, forces, gravity }, { states, values }) {
  const kinetic = (body) => {
    const [state, velocity] = [states[body.name], values[`der(${body.name}.center)`]];
    return (
      (body.mass * dot(velocity, velocity) + dot(state.omega, timesInertia(body, state, state.omega))) / 2
    );
  };
  const height = (body) => -body.mass * dot(gravity, locate(states, body.center));
  return [
    sum(bodies.map(kinetic)),
    sum([...bodies.map(height), ...forces.map((force) => force.energy(states))]),
  ];
}

function checkEnergy(mechanism) {
  const [start, end] = observe(mechanism, ['initial', 'final']);
  const [before, after] = [energies(mechanism, start), energies(mechanism, end)];
  expectNear('energies', [end.values.kineticEnergy, end.values.potentialEnergy], after, 1e-10);
  expectNear('total energy', sum(after), sum(before), 1e-8, 1 + after[0]);
}

describe("joints hold, and reactions and efforts balance Newton's and Euler's laws", () => {
  it.each(Object.keys(SPACES))('in: %s', (space) => {
    forMechanisms(recipes({ spaces: [space] }), 1, checkNewton);
  });

  it.each(['kinematics', 'statics'])('in %s', (analysis) => {
    forMechanisms(recipes({ analysis }), 2, checkNewton);
  });

  it('in spatial coordinates', () => {
    forMechanisms(recipes(), 1, (mechanism) => {
      mechanism.definition.analysis.coordinates = 'spatial';
      checkNewton(mechanism);
    });
  });
});

it('energy is conserved where nothing dissipates it', () => {
  forMechanisms(recipes({ conservative: true }), 4, checkEnergy);
});

it('statics finds where a damped run comes to rest', () => {
  forMechanisms(recipes({ analysis: 'statics' }), 1, (mechanism) => {
    const [equilibrium] = observe(mechanism, ['']);
    mechanism.definition.analysis = { duration: 2000 };
    const [end] = observe(mechanism, ['final']);
    for (const { name } of mechanism.bodies) {
      const pose = ({ states }) => [...states[name].position, ...states[name].orientation];
      expectNear(name, pose(equilibrium), pose(end), 1e-6);
    }
  });
});

it('check counts the freedoms and the redundant constraints', () => {
  forMechanisms(recipes(), 5, ({ definition, freedoms, drivers, joints, bodies, states }) => {
    const equations = sum(joints.map((joint) => joint.rows(states).length));
    expect(compile(definition).check()).toMatchObject({
      freedoms,
      driven: drivers.length,
      redundantConstraints: equations - (6 * bodies.length - freedoms),
    });
  });
});

it('a reaction draws a warning that names its joint just when redundancy leaves it open', () => {
  forMechanisms(recipes({ loop: true, where: ({ closure }) => closure !== 'equation' }), 4, (mechanism) => {
    const { joint, text, determinate } = mechanism.dice.pick(reactions(mechanism));
    mechanism.definition.outputs = { load: `initial(${text})` };
    const { warnings } = compile(mechanism.definition).simulate();
    expect(
      warnings.some((warning) => warning.includes(joint)),
      `warning on ${text}`,
    ).toBe(!determinate);
  });
});

import { describe, expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { compileEvaluator } from '../../src/problem/compile-evaluator.js';
import { differences } from './differences.js';
import { remainder, resultant, scaleLoads, timesInertia } from './loads.js';
import { recipes } from './mechanism.js';
import { AT_REST, stateOf } from './observe.js';
import { addContacts, addFrictions, addPulse, addStops, addSwitchedLaw, kinkDrivers } from './obstacles.js';
import { expectNear, forMechanisms } from './property.js';
import { dot, locate, norm, scale, subtract } from './vectors.js';

const ENERGY = 'kineticEnergy + potentialEnergy';
const isHeavy = ({ links }) => links.every(({ body }) => body === 'rigid');
const chains = (kind = {}) =>
  recipes({ ...kind, where: (recipe) => isHeavy(recipe) && (kind.where?.(recipe) ?? true) });

function simulate(draft, outputs) {
  return compile({ ...draft.definition, outputs }).simulate({ tolerance: 1e-10, samples: 2 });
}

function jointLoad({ joints }) {
  const joint = joints.find(({ type }) => type !== 'equation');
  return joint && `sqrt(0.01 + dot(${joint.name}.force, ${joint.name}.force))`;
}

/** The signals that `stateOf` reads, by the names of their outputs. */
function motionTexts({ bodies }) {
  const ofBody = ({ name }) => [
    `${name}.center`,
    `der(${name}.center)`,
    `${name}.omega`,
    ...[0, 1, 2, 3].map((i) => `${name}.e${i}`),
  ];
  return bodies.flatMap(ofBody).map((text, i) => [`signal${i}`, text]);
}

function statesAt(draft, { signals }, index) {
  const valueOf = (name) =>
    signals[name]?.[index] ?? [...'xyz'].map((axis) => signals[`${name}.${axis}`][index]);
  const values = Object.fromEntries(motionTexts(draft).map(([name, text]) => [text, valueOf(name)]));
  const states = Object.fromEntries(draft.bodies.map((body) => [body.name, stateOf(body, values)]));
  return { values, states: { ...states, ground: { ...draft.states.ground, ...AT_REST } } };
}

/** The change of each body's momentum is what the listed impulse and the joints can give it. */
function expectMomentumBalance(draft, contacts, { events, series }) {
  const { time, element, impulse } = events.find(({ kind }) => kind === 'impact');
  const index = series.jumps.t.indexOf(time);
  const [before, after] = [index, index + 1].map((i) => statesAt(draft, series.jumps, i));
  const { states } = after;
  const lost = (text) => subtract(before.values[text], after.values[text]);
  const { loads, sense } = contacts.find(({ name }) => name === element);
  const all = [
    ...scaleLoads(loads(states), sense * impulse),
    ...draft.bodies.map((body) => ({
      body: body.name,
      at: locate(states, body.center),
      force: scale(lost(`der(${body.name}.center)`), body.mass),
      torque: timesInertia(body, states[body.name], lost(`${body.name}.omega`)),
    })),
  ];
  const rows = draft.joints
    .flatMap((joint) => joint.rows(states))
    .map((row) => resultant(row, draft.bodies, states));
  expect(impulse).toBeGreaterThan(0);
  expectNear(
    'unbalanced momentum',
    norm(remainder(resultant(all, draft.bodies, states), rows)),
    0,
    1e-8,
    impulse,
  );
}

describe.each([false, true])('with a loop: %s', (loop) => {
  const withoutCams = ({ closure }) => closure !== 'equation';

  it.each([0, 0.5, 1])(
    'contacts of restitution %f keep their gaps, only push, and gain no energy',
    (restitution) => {
      forMechanisms(chains({ conservative: true, loop, where: withoutCams }), 1, (draft) => {
        const contacts = addContacts(draft, restitution);
        const least = contacts.flatMap(({ name }) =>
          ['gap', 'force'].map((key) => [`${name}_${key}`, `trough(${name}.${key})`]),
        );
        const result = simulate(draft, {
          ...Object.fromEntries([...least, ...motionTexts(draft)]),
          gained: `peak(${ENERGY}) - initial(${ENERGY})`,
          lost: `initial(${ENERGY}) - final(${ENERGY})`,
        });
        for (const [name] of least) expect(result.outputs[name], name).toBeGreaterThan(-1e-9);
        expect(result.outputs.gained).toBeLessThan(1e-8);
        if (restitution === 1) expectNear('energy lost', result.outputs.lost, 0, 1e-8);
        else expect(result.outputs.lost).toBeGreaterThan(0);
        expectMomentumBalance(draft, contacts, result);
      });
    },
  );

  it('friction stays within its limit, and takes the energy that is lost', () => {
    forMechanisms(chains({ conservative: true, loop }), 1, (draft) => {
      const frictions = addFrictions(draft, draft.dice.chance(0.5) && jointLoad(draft));
      const { outputs } = simulate(draft, {
        ...Object.fromEntries(
          frictions.map(({ name, most }) => [`${name}_excess`, `peak(abs(${name}.effort) - ${most})`]),
        ),
        ...Object.fromEntries(
          frictions.map(({ name, text }) => [`${name}_drive`, `peak(${name}.effort * der(${text}))`]),
        ),
        unexplained: `final(${ENERGY}) - initial(${ENERGY}) - integral(${frictions.map(({ name, text }) => `${name}.effort * der(${text})`).join(' + ') || 0})`,
      });
      for (const [name, value] of Object.entries(outputs)) expect(value, name).toBeLessThan(1e-8);
      expect(outputs.unexplained).toBeGreaterThan(-1e-8);
    });
  });

  it('more contacts and frictions than freedoms keep their laws together', () => {
    forMechanisms(
      chains({ conservative: true, loop, where: ({ links }) => links.length <= (loop ? 3 : 2) }),
      1,
      (draft) => {
        draft.definition.analysis.duration = 2;
        const contacts = [0, 1].flatMap((round) =>
          addContacts(draft, draft.dice.pick([0, 0.4]), 2, `contact${round}`),
        );
        const frictions = [0, 1].flatMap((round) =>
          addFrictions(draft, undefined, 2, `friction${round}`, 0.1),
        );
        const broken = [
          ...contacts.flatMap(({ name }) => [`-${name}.gap`, `-${name}.force`]),
          ...frictions.flatMap(({ name, text, most }) => [
            `abs(${name}.effort) - ${most}`,
            `${name}.effort * der(${text})`,
          ]),
          `${ENERGY} - initial(${ENERGY})`,
        ];
        const { outputs } = simulate(
          draft,
          Object.fromEntries(broken.map((text, i) => [`broken${i}`, `peak(${text})`])),
        );
        broken.forEach((text, i) => expect(outputs[`broken${i}`], text).toBeLessThan(1e-8));
      },
    );
  });

  it('one-sided springs keep the energy', () => {
    forMechanisms(chains({ conservative: true, loop }), 1, (draft) => {
      const stored = addStops(draft);
      const { outputs } = simulate(draft, {
        drift: `peak(abs(${ENERGY} + ${stored} - initial(${ENERGY})))`,
        stored: `peak(${stored})`,
      });
      expect(outputs.stored).toBeGreaterThan(0);
      expect(outputs.drift).toBeLessThan(1e-8);
    });
  });
});

/** The differences choose their own steps and find their own events, so they share no derivative with the others. */
function checkGradients(draft, settings = {}) {
  const point = draft.anyPoint().text;
  draft.vary('unused', 1, 1);
  draft.definition.outputs = {
    place: `final(dot([${draft.dice.direction()}], ${point}))`,
    action: 'integral(kineticEnergy)',
  };
  Object.assign(draft.definition.analysis, { tolerance: 1e-10, ...settings });
  const labels = Object.keys(draft.definition.outputs);
  const evaluator = compileEvaluator(draft.definition);
  const gradientsOf = (run) => labels.map((label) => [...run.gradient({ [label]: 1 })]);
  const first = evaluator.evaluate({ method: 'adjoint' });
  const adjoint = gradientsOf(first);
  const tangent = gradientsOf(evaluator.evaluate({ method: 'tangent', replay: first.plan }));
  const direction = adjoint[0].map(() => draft.dice.pick([-1, 1]) * draft.dice.between(0.5, 1));
  const slopes = differences(evaluator, labels, direction, { tolerance: 1e-13 }, 2e-6);
  labels.forEach((label, i) => {
    const size = Math.max(norm(adjoint[i]), 0.01);
    expectNear(`tangent of ${label}`, tangent[i], adjoint[i], 1e-9, size);
    expectNear(`differences of ${label}`, slopes[i], dot(adjoint[i], direction), 1e-6, size);
  });
}

const OBSTACLES = {
  'stops and a pulse': (draft) => [addStops(draft), addPulse(draft)],
  'a switched law': addSwitchedLaw,
  'a kinked driver': kinkDrivers,
  'bouncing contacts': (draft) => addContacts(draft, 0.6),
  'lasting contacts': (draft) => addContacts(draft, 0),
  friction: (draft) => addFrictions(draft),
  'friction under the load of a joint': (draft) => addFrictions(draft, jointLoad(draft)),
  'friction under the force of a contact': (draft) =>
    addFrictions(draft, addContacts(draft, 0.2, 1)[0]?.name.concat('.force'), 1),
};

describe('through events, adjoint and tangent agree to 1e-9 and free-running differences to 1e-6', () => {
  it.each(Object.keys(OBSTACLES))('with %s', (name) => {
    const where = ({ driver, doubled }) => !doubled && (driver !== undefined || name !== 'a kinked driver');
    forMechanisms(chains({ where }), 1, (draft) => {
      OBSTACLES[name](draft);
      checkGradients(draft);
    });
  });

  it.each([{ integrator: 'radau' }, { integrator: 'dopri5' }, { coordinates: 'spatial' }])(
    'with contacts, friction and %o',
    (settings) => {
      forMechanisms(
        chains({ spaces: ['planeZ'], loop: true, where: ({ doubled }) => !doubled }),
        1,
        (draft) => {
          addContacts(draft, 0.4, 1);
          addFrictions(draft, undefined, 1);
          checkGradients(draft, settings);
        },
      );
    },
  );
});

/** Results for a generated mechanism: every reducer, over every kind of quantity. */
import { COORDINATES } from './coordinates.js';
import { remainder } from './loads.js';
import { jacobian } from './mechanism.js';
import { norm } from './vectors.js';

/**
 * The components of the joints' reactions, as `{ text, joint, determinate }`. A component is a linear function of
 * the multipliers λ, and the motion fixes only Φqᵀ λ. So it is determinate if it is a combination of Φq's columns.
 */
export function reactions(draft) {
  const { joints, states } = draft;
  const rows = jacobian(
    draft,
    joints.flatMap((joint) => joint.rows(states)),
  );
  const columns = rows[0]?.map((_, j) => rows.map((row) => row[j]));
  const weights = (joint, kind, i) =>
    joints.flatMap((other) =>
      other === joint
        ? joint.wrenches(states).map((wrench) => wrench[kind][i])
        : other.rows(states).map(() => 0),
    );
  const components = (joint, kind) =>
    [...'xyz'].map((axis, i) => ({
      joint: joint.name,
      text: `${joint.name}.${kind}.${axis}`,
      get determinate() {
        return norm(remainder(weights(joint, kind, i), columns)) < 1e-9;
      },
    }));
  const pairs = joints.filter(({ type }) => type !== 'equation');
  return pairs.flatMap((joint) => [...components(joint, 'force'), ...components(joint, 'torque')]);
}

/** Each draws the text of a scalar signal, or gives undefined if the mechanism has none of its kind. */
function signalKinds(draft) {
  const { dice } = draft;
  const part = (vector) => `dot([${dice.direction()}], ${vector})`;
  const coordinate = () => dice.pick(Object.values(COORDINATES))(draft)?.text ?? part(draft.anyPoint().text);
  const spring = () => dice.pick(draft.forces.filter(({ type }) => type === 'spring'))?.name;
  const atRest = [
    coordinate,
    () => part(`rotate(${draft.anyBody()}, [0.3, -0.5, 0.7])`),
    () => 'potentialEnergy',
    () => spring()?.concat(dice.pick(['.length', '.tension'])),
    () => dice.pick(draft.drivers)?.name.concat('.effort'),
    ...Array(2).fill(() => [dice.pick(reactions(draft))].find((reaction) => reaction?.determinate)?.text),
  ];
  const moving = [
    () => `der(${coordinate()})`,
    () => `der(der(${coordinate()}))`,
    () => part(`${draft.anyBody()}.omega`),
    () => 'kineticEnergy',
  ];
  return draft.analysis === 'statics' ? atRest : [...atRest, ...moving];
}

/** The reducers in three groups. Each gives three outputs from `signal()`, which draws a new signal each time. */
export const REDUCERS = {
  integrals(_, signal) {
    const moved = signal();
    return {
      area: `integral((${moved} - initial(${moved}))^2)`,
      average: `mean(${signal()})`,
      level: `rms(${signal()} + t)`,
    };
  },
  instants: (draft, signal, time) => ({
    first: `initial(${signal()})`,
    last: `final(${signal()})`,
    between: `at(${signal()}, ${time('when', draft.dice.between(0.05, 0.2))})`,
  }),
  samples({ dice, definition }, signal) {
    const t = [0, 0.05, 0.12, 0.2];
    definition.data = { log: { t, value: t.map(() => dice.around(1)) } };
    // The added wave keeps a signal that happens to be constant from having many equal peaks.
    const wave = () => `${signal()} + sin(${dice.between(7, 9)} * t)`;
    return {
      highest: `peak(${wave()})`,
      lowest: `trough(${wave()})`,
      mismatch: `misfit(${signal()}, log.value)`,
    };
  },
};

function overTime(draft, signal, { reducers = draft.dice.pick(Object.keys(REDUCERS)), timesVary = true }) {
  const time = (role, value) => draft.vary(role, value, timesVary ? 1 : 0);
  draft.definition.analysis.duration = time('duration', draft.duration);
  return REDUCERS[reducers](draft, signal, time);
}

/** Adds outputs and an objective that combines them, and gives the names of all these results. */
export function addResults(draft, options = {}) {
  const kinds = signalKinds(draft);
  const signal = () => draft.dice.pick(kinds)() ?? signal();
  const atRest = () => ({ one: signal(), two: signal(), three: signal() });
  const outputs = draft.analysis === 'statics' ? atRest() : overTime(draft, signal, options);
  const [a, b, c] = Object.keys(outputs);
  draft.definition.outputs = outputs;
  draft.definition.minimize = `sqrt(1 + ${a}^2) + ${draft.vary('weight', 0.3, 1)} * ${b} * ${c}`;
  return ['objective', ...Object.keys(outputs)];
}

/** Checks on the freedoms of the assembled mechanism: that each has a driver, or moves some mass. */
import { InputError, inputError } from '../../errors.js';
import type { Scalar } from '../../expr/graph.js';
import { mul, ratio, root } from '../../expr/scalar.js';
import type { Address } from '../../kernel/heap.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { maxNorm } from '../../linalg/vectors.js';
import { trace, type Body } from '../../model/elements/bodies.js';
import { turn } from '../../model/coordinates/rotation.js';
import type { Engine } from '../../mechanics/engine.js';
import { Jacobian, type Equation } from '../../mechanics/jacobian.js';
import { listed } from '../../mechanics/messages.js';

/** The bodies that move in this motion of the scaled coordinates. */
export function bodiesMovedBy(engine: Engine, y: Address, motion: Float64Array): string[] {
  const { mechanism } = engine.model;
  const { coordinates } = mechanism;
  const rates = motion.map((rate, i) => rate * engine.scales[i]);
  const evaluate = engine.evaluatorAt(0, [...engine.heap.view(y, engine.n), ...rates]);
  const speed = (body: Body): number =>
    maxNorm([
      ...coordinates.derVector(mechanism.center(body)).map((x) => evaluate(x) / engine.scaling.length),
      ...mechanism.linkage.layout.pose(body).omegaInBody.map(evaluate),
    ]);
  return mechanism.moving.filter((body) => speed(body) > 1e-6).map(({ name }) => name);
}

export function requireDrivers(engine: Engine, y: Address, mask: Mask): void {
  const undriven = engine.n - countKept(mask);
  if (undriven === 0) return;
  const [motion] = engine.rows.jacobian.at(0, y).nullSpace(mask, 1);
  const count = undriven === 1 ? '1 freedom has' : `${undriven} freedoms have`;
  const cause = `Kinematics needs a driver for every freedom, but ${count} none: ${listed(bodiesMovedBy(engine, y, motion))} can still move.`;
  const remedy = 'Add drivers, or use dynamics.';
  throw inputError(['drivers'], cause, remedy);
}

/** The constraints, followed by the momenta of bodies and armatures over their masses, which `masses` holds. */
interface Momenta {
  jacobian: Jacobian;
  masses: Scalar[];
}

/** A release asks in every run, so this is compiled once. */
const momentaOf = new WeakMap<Engine, Momenta>();

function compileMomenta(engine: Engine): Momenta {
  const { mechanism } = engine.model;
  const perLength = root(engine.scaling.perLengthSquared);
  const momenta = mechanism.moving.flatMap((body) => {
    const size = trace(body.inertia);
    const linear = mechanism.coordinates.derVector(mechanism.center(body));
    const angular = turn(body.inertia, mechanism.linkage.layout.pose(body).omegaInBody);
    return [
      ...linear.map((value) => ({
        value: mul(value, perLength),
        scale: mechanism.coordinates.length,
        mass: body.mass,
      })),
      ...angular.map((value) => ({ value: size === 0 ? 0 : ratio(value, size), scale: 1, mass: size })),
    ];
  });
  const all = [
    ...momenta,
    ...mechanism.armatures.map(({ inertia, rate }) => ({ value: rate, mass: inertia })),
  ];
  const equations = [
    ...engine.rows.all.map((row, i) => ({ ...row, scale: engine.rows.norms[i] })),
    ...all.map((equation): Equation => ({ ...equation, level: 'velocity' })),
  ];
  return { jacobian: new Jacobian(engine, equations), masses: all.map(({ mass }) => mass) };
}

/** A freedom without mass keeps the constraints and gives no body or armature any momentum. */
export function requireMass(engine: Engine, y: Address, holding = engine.rows.candidates.motion): void {
  if (engine.equations.masses.light.size === 0) return;
  const momenta = momentaOf.get(engine) ?? compileMomenta(engine);
  momentaOf.set(engine, momenta);
  const { jacobian, masses } = momenta;
  const evaluate = engine.evaluatorAt(0, []);
  jacobian.norms.set(engine.rows.norms);
  const mask = jacobian
    .at(0, y)
    .independent(Uint8Array.from([...holding, ...masses.map((mass) => Number(evaluate(mass) > 0))]));
  if (countKept(mask) === engine.n) return;
  const bodies = bodiesMovedBy(engine, y, jacobian.nullSpace(mask, 1)[0]);
  const cause = `A freedom moves no mass: ${listed(bodies)} can move or spin with nothing to resist.`;
  const remedy = 'Give it mass and inertia, or take the freedom away with a joint or a driver.';
  throw new InputError([{ path: ['bodies', bodies[0]], cause, remedy }]);
}

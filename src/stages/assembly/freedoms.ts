/** Checks on the freedoms of the assembled mechanism: that each has a driver, or moves some mass. */
import { InputError, inputError } from '../../errors.js';
import { mul } from '../../expr/scalar.js';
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

/** A freedom without mass keeps the constraints and gives no body or armature any momentum. */
export function requireMass(engine: Engine, y: Address, holding = engine.rows.candidates.motion): void {
  if (engine.equations.masses.light.size === 0) return;
  const { mechanism } = engine.model;
  const { coordinates } = mechanism;
  const evaluate = engine.evaluatorAt(0, []);
  const momenta = mechanism.moving.flatMap((body): Equation[] => {
    const linear = coordinates
      .derVector(mechanism.center(body))
      .map((value) => ({ value, scale: engine.scaling.length }));
    const size = evaluate(trace(body.inertia));
    const angular = turn(body.inertia, mechanism.linkage.layout.pose(body).omegaInBody);
    const turning = angular.map((value) => ({ value: mul(1 / size, value), scale: 1 }));
    return [...(evaluate(body.mass) > 0 ? linear : []), ...(size > 0 ? turning : [])];
  });
  for (const { inertia, rate } of mechanism.armatures)
    if (evaluate(inertia) > 0) momenta.push({ value: rate });
  const constraints = engine.rows.all.flatMap((row, i) =>
    holding[i] ? [{ ...row, scale: engine.rows.norms[i] }] : [],
  );
  const equations = [
    ...constraints,
    ...momenta.map((equation): Equation => ({ ...equation, level: 'velocity' })),
  ];
  const jacobian = new Jacobian(engine, equations).at(0, y);
  const mask = jacobian.independent(new Uint8Array(equations.length).fill(1));
  if (countKept(mask) === engine.n) return;
  const bodies = bodiesMovedBy(engine, y, jacobian.nullSpace(mask, 1)[0]);
  const cause = `A freedom moves no mass: ${listed(bodies)} can move or spin with nothing to resist.`;
  const remedy = 'Give it mass and inertia, or take the freedom away with a joint or a driver.';
  throw new InputError([{ path: ['bodies', bodies[0]], cause, remedy }]);
}

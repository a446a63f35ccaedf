/** Redundant rows can carry loads that balance each other, a *self-stress*. What such loads would change is indeterminate. */
import type { Diagnostic } from '../../errors.js';
import { dependsOn, type Node, type Scalar } from '../../expr/graph.js';
import { bind } from '../../expr/substitute.js';
import type { Address } from '../../kernel/heap.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import type { Engine } from '../../mechanics/engine.js';
import { listed } from '../../mechanics/messages.js';
import type { Model } from '../../model/model.js';
import { MULTIPLIER } from '../../model/tags.js';

/** The signals that read a reaction or an effort, and that a result or a law of the motion reads in turn. */
export function loadsRead({ reducers, results, vibrations, mechanism, switching }: Model): Scalar[] {
  const withoutWindow = (x: Scalar): Scalar => (typeof x !== 'number' && x.op === 'gate' ? x.args[1] : x);
  return [
    ...[...results.signals.values()].flatMap((parts) => [...parts.values()]),
    ...reducers.signals.items,
    ...reducers.integrands.items.map(withoutWindow),
    ...reducers.starts.values(),
    ...vibrations.channels.map(({ signal }) => signal),
    ...mechanism.frictionLaws.map(({ limit }) => limit),
    ...mechanism.states.rates,
    ...switching.located.map(({ argument }) => argument),
  ].filter((signal) => dependsOn(signal, MULTIPLIER));
}

/** A test of whether a signal changes when the self-stress is added to some loads of no special kind. */
export function changedBy(
  engine: Engine,
  t: number,
  y: Address,
  selfStress: Float64Array,
  controls: [Node, number][] = [],
): (signal: Scalar) => boolean {
  const { rows } = engine;
  const multipliers = rows.all.map(({ multiplier }) => multiplier);
  const [before, after] = [0, 1].map((amount) => {
    const loads = selfStress.map((weight, row) => (1 + 0.1 * (row % 7) + amount * weight) / rows.norms[row]);
    return engine.evaluatorAt(t, engine.heap.read(y, engine.stateCount), [
      ...bind(multipliers, loads),
      ...controls,
    ]);
  });
  return (x) => Math.abs(after(x) - before(x)) > 1e-7 * (Math.abs(before(x)) + 1e-6);
}

/** The warning for redundant joints and drivers. */
export function indeterminateReactions(engine: Engine, y: Address, mask: Mask): Diagnostic[] {
  const { rows, model } = engine;
  const read = countKept(mask) < countKept(rows.candidates.motion) ? loadsRead(model) : [];
  if (read.length === 0) return [];
  const selfStress = rows.jacobian.at(0, y).dependency(mask, rows.candidates.motion);
  const changes = changedBy(engine, 0, y, selfStress);
  if (!read.some(changes)) return [];
  // A joint in the tree has no rows of its own to be named by.
  const { mechanism } = model;
  const inTree = [...mechanism.linkage.layout.builtIn.keys()].filter(
    (joint) =>
      mechanism.loaded.has(joint.name) && Object.values(mechanism.reaction(joint)).flat().some(changes),
  );
  const elements = [...inTree.map(({ name }) => name), ...rows.elements(selfStress, 1e-6)];
  const cause = `The reactions in ${listed(elements)} are indeterminate, as their constraints are redundant: the values given are one solution of many.`;
  const remedy = 'Relax a joint, say from revolute to spherical or cylindrical, until none is redundant.';
  return [{ path: [model.spec.joints.has(elements[0]) ? 'joints' : 'drivers', elements[0]], cause, remedy }];
}

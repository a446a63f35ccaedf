/** The driver, design variable and objective that the file shows in a comment. They run once it is removed. */
import type { Joint } from '../model.js';
import { type Draft, type Entry, round, sumText } from './draft.js';
import type { Start } from './start.js';

/** It drives one of the `free` joints, or else the first joint of a loop, or else the height of a body. */
export function designExample(draft: Draft, free: readonly Joint[], { values, inLoops }: Start): Entry {
  // The first hinge of an arm often turns about the vertical, and carries no weight.
  const joint = free.filter(({ type }) => type === 'hinge')[1] ?? free.at(0) ?? inLoops.at(0);
  const body = draft.bodies[draft.bodies.length - 1];
  const coordinate = joint ? draft.coordinate(joint) : `${body.name}.origin.z`;
  const from = joint ? (values.get(joint) ?? 0) : round(body.pose.position[2]);
  const [low, high] = joint?.limits ?? [-Infinity, Infinity];
  const room = high - from >= from - low ? high - from : low - from;
  // A loop may lock after a short way.
  const most = joint?.type !== 'hinge' ? 0.01 : free.length > 0 ? 0.5 : 0.05;
  const stroke = Math.sign(room) * Math.min(Math.abs(room) / 2, most);
  const [assist, spring, motor] = ['assist', 'counterbalance', 'motor'].map((name) =>
    draft.names.claim(name, 'new'),
  );
  const motion = sumText([
    [from, ''],
    [Number(stroke.toPrecision(2)), 'sin(pi * t / 2)^2'],
  ]);
  return {
    forces: { [spring]: { type: 'effort', coordinate, value: assist } },
    drivers: { [motor]: { coordinate, motion } },
    parameters: { [assist]: { value: 0, min: -100, max: 100 } },
    minimize: `rms(${motor}.effort)`,
  };
}

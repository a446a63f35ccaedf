/** The driver, design variable and objective that the file shows in a comment. They run once it is removed. */
import type { Joint } from '../model.js';
import { type Draft, type Entry, round, sumText } from './draft.js';
import type { Start } from './start.js';

/** `joints` are those that may be driven. With none, the example drives the height of a body. */
export function designExample(draft: Draft, joints: readonly Joint[], { values }: Start): Entry {
  // The first hinge of an arm often turns about the vertical, and carries no weight.
  const joint = joints.filter(({ type }) => type === 'hinge')[1] ?? joints.at(0);
  const body = draft.bodies[draft.bodies.length - 1];
  const coordinate = joint ? draft.coordinate(joint) : `${body.name}.origin.z`;
  const from = joint ? (values.get(joint) ?? 0) : round(body.pose.position[2]);
  const [low, high] = joint?.limits ?? [-Infinity, Infinity];
  const room = high - from >= from - low ? high - from : low - from;
  const stroke = Math.sign(room) * Math.min(Math.abs(room) / 2, joint?.type === 'hinge' ? 0.5 : 0.01);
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

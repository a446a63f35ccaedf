/** Which switches a run must locate. The others, such as those in a signal that is only plotted, stay live. */
import { dependsOn, postorder, type Node, type Scalar } from '../expr/graph.js';
import { intervals, type Switch, type Switches } from '../expr/switches.js';
import type { Reader } from './names/reader.js';
import type { Reducers } from './objective/reducers.js';
import { BRANCH, POSITION, SIGNAL, TIME } from './tags.js';

export interface Switching {
  /** Each after those inside its argument. */
  located: Switch[];
  /** Those among them that change a constraint. */
  ofConstraints: Set<Switch>;
  /** Those that only mark where a smooth function changes. */
  landmarks: Set<Switch>;
}

/**
 * A smooth load can be so narrow that a step passes over it: a Gaussian bump, or a pulse between two tanh. Such a
 * function changes only within a range of its argument, so steps end where the argument enters and leaves that range.
 */
const LANDMARKS = new Map<unknown, (x: Scalar) => Scalar>([
  ['exp', intervals([-8])],
  ['tanh', intervals([-4, 4])],
  ['atan', intervals([-10, 10])],
]);

function landmarksIn(roots: readonly Scalar[]): Scalar[] {
  return postorder(roots).flatMap(({ op, args: [x] }) => {
    const landmark = LANDMARKS.get(op);
    return landmark && dependsOn(x, POSITION | TIME) && !dependsOn(x, SIGNAL & ~(POSITION | TIME | BRANCH))
      ? [landmark(x)]
      : [];
  });
}

const LAWS = new Set<unknown>(['joints', 'drivers', 'forces', 'contacts', 'states']);

/** Every expression whose course through a step matters: the laws of the motion, and what reducers follow. */
export function followedIn({ fields }: Reader, { integrands, signals, list, latches }: Reducers): Scalar[] {
  return [
    ...fields.filter(({ path }) => LAWS.has(path[0])).map(({ value }) => value),
    ...integrands.items,
    ...list.flatMap((reducer) => (reducer.kind === 'peak' ? [signals.items[reducer.signal]] : [])),
    ...latches.map(({ condition }) => condition),
  ];
}

export function findSwitching(
  switches: Switches,
  followed: readonly Scalar[],
  constraints: readonly Scalar[],
): Switching {
  const marks = landmarksIn(followed);
  const located = switches.within([...followed, ...marks]);
  const controls = new Set(marks.map((mark) => (mark as Node).args[0]));
  return {
    located,
    ofConstraints: new Set(located.length > 0 ? switches.within(constraints) : []),
    landmarks: new Set(located.filter(({ control }) => controls.has(control))),
  };
}

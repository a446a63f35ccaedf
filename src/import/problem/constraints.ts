/** Writes the loops and the couplings as further joints. */
import { AXES, distance } from '../../linalg/geometry.js';
import { warnOf } from '../left-out.js';
import type { Coupling, Loop } from '../model.js';
import { compose, invert } from '../rotation.js';
import { refuse } from '../xml.js';
import { type Draft, frameKeys, powerText, sumText } from './draft.js';

export function addLoops(draft: Draft, loops: readonly Loop[]): void {
  const open = [];
  for (const { name: given, place, isWeld, ends } of loops) {
    const bodies = ends.map(({ link }) => draft.body(link));
    const name = draft.names.claim(given ?? `${bodies[0].name}_loop`, given ? 'joint' : '');
    const between = ends.map(({ frame }, i) => bodies[i].pointAt(frame.position, name));
    const [first, second] = ends.map(({ frame }, i) => compose(bodies[i].pose, frame));
    const toSecond = compose(ends[1].frame, invert(ends[0].frame)).orientation;
    draft.joints[name] = isWeld
      ? { type: 'fixed', between, ...frameKeys(AXES[2], toSecond) }
      : { type: 'spherical', between };

    // This is cos(θ / 2) for the angle θ between the two frames. A fixed joint keeps the nearest alignment of axes.
    const alignment = isWeld ? Math.abs(compose(invert(first), second).orientation[0]) : 1;
    if (alignment < Math.SQRT1_2 - 1e-10) {
      refuse(
        place,
        'The bodies are drawn more than a quarter turn from their weld.',
        'Draw them nearer to it.',
      );
    }
    if (distance(first.position, second.position) > 1e-6 || alignment < 1 - 1e-12) open.push({ name, place });
  }
  const remedy = 'Assembly moves the bodies until they close; look at the start with "linkgrad check".';
  draft.warnings.push(...warnOf(open, 'These loops are open in the pose that the file gives', remedy));
}

export function addCoupling(draft: Draft, { name, follower, leader, coefficients }: Coupling): void {
  const [offset, ...others] = coefficients;
  const terms = leader
    ? others.map((c, i): [number, string] => [-c, powerText(draft.coordinate(leader), leader.drawnAt, i + 1)])
    : [];
  const zero = sumText([[1, draft.coordinate(follower)], ...terms, [-offset - follower.drawnAt, '']]);
  draft.joints[draft.names.claim(name, 'joint')] = { type: 'equation', zero };
}

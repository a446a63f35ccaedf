/** Gives the guess the whole turns that `initial` and the drivers ask for. */
import { ExpressionError } from '../../expr/syntax.js';
import { parse } from '../../expr/parse.js';
import type { Body } from '../elements/bodies.js';
import type { Guess } from './guess.js';
import type { Joint } from '../elements/joint-frames.js';
import type { Reader } from '../names/reader.js';
import type { Spec } from '../../format/spec.js';

/** The owner, if the text is just `owner.angle`. */
function angleOwner(text: string): string | undefined {
  try {
    const syntax = parse(text);
    const isAngle = syntax.kind === 'member' && syntax.name === 'angle';
    return isAngle && syntax.object.kind === 'name' ? syntax.object.name : undefined;
  } catch (error) {
    if (error instanceof ExpressionError) return undefined;
    throw error;
  }
}

export function windGuess(
  guess: Guess,
  spec: Spec,
  bodies: ReadonlyMap<string, Body>,
  joints: ReadonlyMap<string, Joint>,
  reader: Reader,
): void {
  const drivers = [...spec.drivers.values()].map(({ coordinate, motion }) => [coordinate, motion] as const);
  const wanted = new Map<string, number>();
  for (const [text, target] of [...drivers, ...spec.initial]) {
    const owner = angleOwner(text);
    if (owner === undefined || typeof target === 'object') continue;
    const angle = guess.nominal(reader.atTimeZero(target));
    if (Number.isFinite(angle)) wanted.set(owner, angle);
  }
  for (const [name, body] of bodies) if (wanted.has(name)) guess.windBody(body, wanted.get(name) as number);
  for (const [name, joint] of joints)
    if (wanted.has(name)) guess.windJoint(joint, wanted.get(name) as number);
}

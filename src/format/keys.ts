/** The spelling of the format's own keys, which a file may write in any letter case. */
import type { Path } from '../errors.js';
import {
  analysis,
  body,
  contact,
  curve,
  driver,
  evenKnots,
  force,
  ground,
  joint,
  knotVariables,
  loadCase,
  parameter,
  problem,
  state,
} from './schema.js';
import { axisAndAngle } from './values.js';

/** The objects with fixed keys, by their place. A `*` stands for a name. */
const OBJECTS = {
  '': [problem],
  'parameters.*': [parameter],
  ground: [ground],
  'bodies.*': [body],
  'bodies.*.orientation': [axisAndAngle],
  'joints.*': joint.def.options,
  'drivers.*': [driver],
  'forces.*': force.def.options,
  'contacts.*': [contact],
  'states.*': [state],
  'curves.*': [curve],
  'curves.*.x': [evenKnots],
  'curves.*.y': [knotVariables],
  'cases.*': [loadCase],
  analysis: [analysis],
  'analysis.penalty': [analysis.shape.penalty.def.innerType],
};

const KEYS = new Map(
  Object.entries(OBJECTS).map(([place, objects]) => [
    place,
    objects.flatMap(({ shape }) => Object.keys(shape)),
  ]),
);

/** The key as the format spells it, if it is one of the format's keys for the mapping at `path`. */
export function spelling(path: Path, key: string): string {
  if (path[0] === 'cases' && path.length > 2) return spelling(path.slice(2), key);
  const keys = KEYS.get(path.join('.')) ?? KEYS.get(path.map((part, i) => (i === 1 ? '*' : part)).join('.'));
  return keys?.find((known) => known.toLowerCase() === key.toLowerCase()) ?? key.normalize('NFC');
}

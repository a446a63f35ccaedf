import type { Path } from '../../errors.js';
import { dependsOn, type Scalar } from '../../expr/graph.js';
import { OF_STATE, type Allowance, type Reader } from '../names/reader.js';
import { TIME, VELOCITY } from '../tags.js';

const OF_ANGLES: Allowance = {
  tags: OF_STATE.tags & ~(TIME | VELOCITY),
  remedy:
    'Name an angle that keeps turning, such as shaft.angle. Give a period in time as analysis.duration.',
};

/** The angle of `analysis.cycle`. */
export function readCycle(reader: Reader, path: Path, text: string): Scalar {
  const angle = reader.scalar(path, text, OF_ANGLES);
  if (!Number.isNaN(angle) && !dependsOn(angle, OF_ANGLES.tags))
    reader.errors.push({ path, cause: `"${text}" cannot change.`, remedy: OF_ANGLES.remedy });
  return angle;
}

/** The constraints that a problem writes out by itself: drivers, and joints of type `equation`. */
import type { Scalar } from '../../expr/graph.js';
import { sub } from '../../expr/scalar.js';
import { asScalar } from '../../expr/value.js';
import type { DriverSpec, Quantity } from '../../format/spec.js';
import { isLinearInVelocities, type Row } from '../coordinates/coordinates.js';
import { OF_MOTION, OF_POSITIONS, OF_TIME, type Reader } from '../names/reader.js';
import { VELOCITY } from '../tags.js';

type Written = Pick<Row, 'element' | 'role' | 'level' | 'value'>;

export function readDriver(reader: Reader, name: string, driver: DriverSpec): Written {
  const coordinate = reader.scalar(['drivers', name, 'coordinate'], driver.coordinate, OF_POSITIONS);
  const motion = reader.scalar(['drivers', name, 'motion'], driver.motion, OF_TIME);
  return { element: name, role: 'driver', level: 'position', value: sub(coordinate, motion) };
}

export function readEquation(reader: Reader, name: string, zero: Quantity): Written {
  const path = ['joints', name, 'zero'];
  const reading = reader.as(asScalar, path, zero, OF_MOTION);
  const value: Scalar = reading?.value ?? NaN;
  const level = (reading?.uses ?? 0) & VELOCITY ? 'velocity' : 'position';
  if (level === 'velocity' && !isLinearInVelocities(value)) {
    const remedy = 'Write it as a sum of velocities, each times an expression of positions and time.';
    reader.errors.push({ path, cause: 'This is not linear in the velocities.', remedy });
  }
  return { element: name, role: 'joint', level, value };
}

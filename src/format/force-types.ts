/**
 * The keys of every type of force, and their defaults. The keys `between`, `at`, `body` and `joint` name parts of the
 * mechanism, and the rest are expressions. Each type's law is in model/elements/forces.ts.
 */
import type { ZodMiniOptional } from 'zod/mini';
import {
  between,
  bodyName,
  coordinate,
  jointName,
  optional,
  pointName,
  quantity,
  quantityOrVector,
  vector,
} from './values.js';

const springLaw = {
  stiffness: optional(quantity, 'Force per length, or torque per radian.'),
  damping: optional(quantity, 'Force per speed, or torque per angular speed.'),
  actuator: optional(quantity, 'An added push or torque: an expression of time, positions and velocities.'),
};
const slack = { stiffness: 0, damping: 0, actuator: 0 };
const value = optional(vector, 'A global vector: an expression of time, positions and velocities.');
const perAxis = (what: string): ZodMiniOptional<typeof quantityOrVector> =>
  optional(quantityOrVector, `${what}: one number, or three for the first body's axes.`);

export const FORCE_TYPES = {
  spring: {
    keys: {
      between,
      restLength: optional(quantity, 'The length at which the spring is slack.'),
      ...springLaw,
    },
    defaults: { restLength: 0, ...slack },
  },
  torsion: {
    keys: {
      joint: jointName,
      restAngle: optional(quantity, 'The joint angle at which the spring is slack.'),
      ...springLaw,
    },
    defaults: { restAngle: 0, ...slack },
  },
  force: { keys: { at: pointName, value }, defaults: { value: [0, 0, 0] } },
  torque: { keys: { body: bodyName, value }, defaults: { value: [0, 0, 0] } },
  effort: {
    keys: { coordinate, value: optional(quantity, 'An expression of time, positions and velocities.') },
    defaults: { value: 0 },
  },
  bushing: {
    keys: {
      between,
      stiffness: perAxis('Force per length'),
      damping: perAxis('Force per speed'),
      rotationalStiffness: perAxis('Torque per radian'),
      rotationalDamping: perAxis('Torque per angular speed'),
    },
    defaults: { stiffness: 0, damping: 0, rotationalStiffness: 0, rotationalDamping: 0 },
  },
  friction: {
    keys: {
      coordinate,
      limit: quantity,
      static: optional(quantity, 'The most that it holds at rest; the same as limit by default.'),
    },
    defaults: {},
  },
};

export type ForceType = keyof typeof FORCE_TYPES;

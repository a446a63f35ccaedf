/**
 * Every type of joint between two bodies, described by the relative motion that it allows and the keys that it takes.
 * The schema, the equations, the quantities that it offers and the choice of coordinates all follow from this table.
 */
import { between, bounds, optional, quantity, vector } from './values.js';

export interface JointMotion {
  /** How the second point may move relative to the first. `inPlane` is across the axis. */
  translation: 'none' | 'alongAxis' | 'inPlane' | 'onSphere' | 'any';
  /** How the second body may turn relative to the first. `axesCrossed` keeps their axes at a right angle. */
  rotation: 'none' | 'aboutAxis' | 'axesCrossed' | 'any';
}

const axes = {
  between,
  axis: optional(vector, "The axis in the first body's frame; z by default."),
  axis2: optional(vector, "The axis in the second body's frame; the same numbers as axis by default."),
};
const frames = {
  ...axes,
  normal: optional(vector, "The direction of zero angle in the first body's frame."),
  normal2: optional(vector, "The direction of zero angle in the second body's frame."),
};
const oneCoordinate = {
  ...frames,
  armature: optional(quantity, 'The inertia or mass of a geared rotor, as the joint feels it.'),
  limits: optional(bounds, 'The least and the greatest angle or travel. Either may be inf.'),
  restitution: optional(quantity, 'The share of its speed with which it leaves a limit; 0 by default.'),
};

export const JOINT_TYPES = {
  spherical: { translation: 'none', rotation: 'any', keys: { between } },
  revolute: { translation: 'none', rotation: 'aboutAxis', keys: oneCoordinate },
  prismatic: { translation: 'alongAxis', rotation: 'none', keys: oneCoordinate, alias: 'translational' },
  cylindrical: { translation: 'alongAxis', rotation: 'aboutAxis', keys: frames },
  fixed: { translation: 'none', rotation: 'none', keys: frames },
  universal: { translation: 'none', rotation: 'axesCrossed', keys: axes },
  planar: { translation: 'inPlane', rotation: 'aboutAxis', keys: axes },
  perpendicular: { translation: 'any', rotation: 'axesCrossed', keys: axes },
  distance: { translation: 'onSphere', rotation: 'any', keys: { between, length: quantity } },
} as const satisfies Record<string, JointMotion & { keys: object; alias?: string }>;

export type JointType = keyof typeof JOINT_TYPES;

export function hasAngle({ translation, rotation }: JointMotion): boolean {
  return rotation === 'aboutAxis' && translation !== 'inPlane';
}

export function hasTravel({ translation }: JointMotion): boolean {
  return translation === 'alongAxis';
}

export function keepsAxesParallel({ rotation }: JointMotion): boolean {
  return rotation === 'none' || rotation === 'aboutAxis';
}

/** Whether all the motion that it allows lies in the plane across its axis, with a rotation in that plane. */
export function turnsInPlane(motion: JointMotion): boolean {
  return motion.rotation === 'aboutAxis' && !hasTravel(motion);
}

/** The kinds of value that a problem holds, each with the words that messages use for it. */
import * as z from 'zod/mini';

export interface Wording {
  noun: string;
  remedy: string;
}

export const wordings = z.registry<Wording>();

function kind<T extends z.ZodMiniType>(schema: T, noun: string, remedy: string): T {
  wordings.add(schema, { noun, remedy });
  return schema;
}

/** An optional field, with the text that editors show for it. */
export function optional<T extends z.ZodMiniType>(schema: T, description: string): z.ZodMiniOptional<T> {
  return z.optional(schema).check(z.describe(description));
}

export const quantity = kind(
  z.union([z.number(), z.string()]),
  'a number',
  'Write a number or an expression, such as 0.5 or L / 2.',
);

const quantities = (count: number): z.ZodMiniArray<typeof quantity> =>
  z.array(quantity).check(z.length(count));

export const vector = kind(
  z.union([quantities(2), quantities(3), z.string()]),
  'a vector',
  'Write [x, y] or [x, y, z], with commas between the values and a point for decimals.',
);

export const quantityOrVector = kind(
  z.union([quantity, vector]),
  'a number or a vector',
  'Write a number, an expression, or a vector [x, y] or [x, y, z].',
);

export const bound = kind(z.nullable(quantity), 'a number', 'Write a number, or leave the bound out.');

export const bounds = kind(
  z.array(bound).check(z.length(2)),
  'two limits',
  'Write [least, greatest], with inf for a side that has no limit.',
);

export const knots = kind(
  z.array(quantity),
  'a list of knots',
  'Write rising values, [0, 1, 2.5], or evenly spaced ones, { from: 0, to: 1, count: 11 }.',
);

export const atKnots = kind(
  z.union([z.array(quantity), quantity]),
  'a value for each knot',
  'Write a list, an expression of x, or design variables: { value, min, max }.',
);

export const boundAtKnots = kind(
  z.union([z.array(bound), bound]),
  'a bound for each knot',
  'Write a number, a list or an expression of x.',
);

export const count = kind(z.number(), 'a whole number', 'Write a plain number, such as 12.');
export const flag = kind(z.boolean(), 'true or false', 'Write true, or leave it out.');

export const inertia = kind(
  z.union([quantity, quantities(3), quantities(6)]),
  'an inertia',
  'Write one value for all axes, [Ixx, Iyy, Izz], or [Ixx, Iyy, Izz, Ixy, Ixz, Iyz].',
);

export const axisAndAngle = z.strictObject({ axis: vector, angle: quantity });

export const orientation = kind(
  z.union([quantity, quantities(4), axisAndAngle]),
  'an orientation',
  'Write an angle about z, { axis: [x, y, z], angle: a }, or four Euler parameters [e0, e1, e2, e3].',
);

export const points = kind(
  z.record(z.string(), vector),
  'a set of named points',
  'Give each point a name: { a: [0, 0], b: [1, 0] }.',
);

export const rod = kind(
  z.union([quantity, z.array(vector).check(z.length(2)), points]),
  'a rod',
  'Write its length, or its two ends: [[0, 0], [1, 0]] or { a: [0, 0], b: [1, 0] }.',
);

export const between = kind(
  z.array(z.string()).check(z.length(2)),
  'a pair of points',
  'Write [first.point, second.point], such as [ground.O, crank.a].',
);

export const pointName = kind(z.string(), 'a point', 'Write body.point, such as crank.center.');
export const bodyName = kind(z.string(), 'the name of a body', 'Write one of the names under "bodies".');
export const jointName = kind(z.string(), 'the name of a joint', 'Write one of the names under "joints".');
export const coordinate = kind(z.string(), 'a coordinate', 'Write an expression such as hinge.angle.');
export const comparison = kind(z.string(), 'a comparison', 'Write a <= b, a >= b or a == b.');
export const condition = kind(z.string(), 'a condition', 'Write one such as t > 2 or hinge.angle <= 0.');
export const title = kind(
  z.nullable(z.union([z.string(), z.number()])),
  'a title',
  'Write it as text in quotes.',
);
export const unit = kind(
  z.union([z.string(), z.number()]),
  'a unit',
  'Write it as text, such as mm, N or deg.',
);
export const plotted = kind(
  z.union([quantity, z.array(quantity).check(z.minLength(1))]),
  'a signal or a list of signals',
  'Write an output or an expression, or several in brackets: [camber, target].',
);
export const version = kind(z.number(), 'a format version', 'Write format: 1, or leave it out.');

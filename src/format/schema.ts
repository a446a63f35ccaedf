/** The one schema of a problem. It gives the TypeScript type, the validation and the JSON Schema. */
import * as z from 'zod/mini';
import { FORCE_TYPES } from './force-types.js';
import { JOINT_TYPES } from './joint-types.js';
import { dataFile } from './data-file.js';
import * as values from './values.js';
import { optional, quantity, vector } from './values.js';
import { INTEGRATORS } from '../ode/system.js';

export const FORMAT_VERSION = 1;

export const parameter = z.strictObject({
  value: quantity,
  min: optional(values.bound, 'The lower bound.'),
  max: optional(values.bound, 'The upper bound.'),
  sigma: optional(quantity, 'The standard deviation of a normal scatter.'),
  plusMinus: optional(quantity, 'The half width of a uniform scatter.'),
});

/** A parameter written as a mapping is a design variable, unless it has scatter and no bound. */
export function isDesignVariable({ min, max, sigma, plusMinus }: Record<string, unknown>): boolean {
  return min !== undefined || max !== undefined || (sigma === undefined && plusMinus === undefined);
}

export const ground = z.strictObject({
  points: optional(values.points, 'Named points in the global frame.'),
});

export const body = z.strictObject({
  mass: optional(quantity, 'The mass; 0 by default.'),
  center: optional(vector, 'The centre of mass, in the body frame.'),
  inertia: optional(values.inertia, 'The inertia about the centre of mass, in body axes.'),
  points: optional(values.points, 'Named points in the body frame.'),
  position: optional(vector, 'A rough guess of where the body frame starts.'),
  orientation: optional(values.orientation, 'A rough guess of how the body frame is turned at the start.'),
  rod: optional(values.rod, 'A uniform rod, by its length or its two ends. Its centre and inertia follow.'),
  massPerLength: optional(quantity, "A rod's mass per unit of length, in place of mass."),
  radius: optional(quantity, "A rod's radius, which gives it inertia about its own axis; 0 by default."),
});

type Types = Record<string, { keys: z.core.$ZodShape; alias?: string }>;
type Variant<Table extends Types, Common extends z.core.$ZodShape> = {
  [Type in keyof Table & string]: z.ZodMiniObject<
    {
      type: z.ZodMiniEnum<{ [Word in Type | Extract<Table[Type]['alias'], string>]: Word }>;
    } & Table[Type]['keys'] &
      Common,
    z.core.$strict
  >;
}[keyof Table & string];

/** One object for each row of a table of types, with the keys that all of them share. */
function variants<Table extends Types, Common extends z.core.$ZodShape>(
  table: Table,
  common: Common,
): [Variant<Table, Common>, ...Variant<Table, Common>[]] {
  return Object.entries(table).map(([type, { keys, alias }]) =>
    z.strictObject({ type: z.enum(alias ? [type, alias] : [type]), ...keys, ...common }),
  ) as never;
}

const until = optional(values.condition, 'It is removed for good when this first holds.');

export const joint = z.discriminatedUnion('type', [
  ...variants(JOINT_TYPES, { until }),
  z.strictObject({ type: z.enum(['equation']), zero: quantity, until }),
]);

export const driver = z.strictObject({ coordinate: values.coordinate, motion: quantity, until });

export const force = z.discriminatedUnion('type', variants(FORCE_TYPES, {}));

export const contact = z.strictObject({
  gap: values.coordinate,
  restitution: optional(quantity, 'The share of its speed with which it rebounds; 0 by default.'),
});

export const state = z.strictObject({
  initial: optional(quantity, 'The value at t = 0; 0 by default.'),
  rate: quantity,
});

export const evenKnots = z.strictObject({ from: quantity, to: quantity, count: values.count });

export const knotVariables = z.strictObject({
  value: values.atKnots,
  min: optional(values.boundAtKnots, 'The lower bounds.'),
  max: optional(values.boundAtKnots, 'The upper bounds.'),
  sigma: optional(values.atKnots, 'The standard deviations of a normal scatter.'),
  plusMinus: optional(values.atKnots, 'The half widths of a uniform scatter.'),
});

export const curve = z.strictObject({
  x: z.union([values.knots, evenKnots]),
  y: z.union([values.atKnots, knotVariables]),
  shape: optional(z.enum(['cubic', 'linear', 'monotone']), 'How the knots are joined; cubic by default.'),
  periodic: optional(values.flag, 'Whether the curve repeats past its ends.'),
});

export const analysis = z.strictObject({
  type: optional(
    z.enum(['dynamics', 'kinematics', 'statics', 'periodic']),
    'What to solve; dynamics by default.',
  ),
  duration: optional(quantity, 'The run goes from t = 0 to this time. In a periodic analysis, the period.'),
  cycle: optional(values.coordinate, 'In a periodic analysis, the angle that makes one turn in a cycle.'),
  until: optional(values.condition, 'The run ends when this first holds, and at the latest at duration.'),
  tolerance: optional(quantity, 'The accuracy asked of the motion and its gradient; 1e-8 by default.'),
  integrator: optional(z.enum(INTEGRATORS), 'The method of integration; auto by default.'),
  formulation: optional(z.enum(['lagrange', 'penalty']), 'How joints are held; lagrange by default.'),
  coordinates: optional(z.enum(['auto', 'spatial']), 'With spatial, every body moves in three dimensions.'),
  step: optional(quantity, 'The step size of rk2 and rk4.'),
  maxStep: optional(quantity, 'The largest step size.'),
  maxSteps: optional(quantity, 'The number of steps at which a run gives up.'),
  memory: optional(quantity, 'What the adjoint may store, in megabytes.'),
  penalty: optional(
    z.strictObject({
      alpha: optional(quantity, 'The penalty factor.'),
      xi: optional(quantity, 'The damping ratio of a constraint error.'),
      omega: optional(quantity, 'The natural frequency of a constraint error.'),
    }),
    'Settings of the penalty formulation.',
  ),
});

function named<T extends z.ZodMiniType>(
  entry: T,
  description: string,
): z.ZodMiniOptional<z.ZodMiniRecord<z.ZodMiniString<string>, T>> {
  return optional(z.record(z.string(), entry), description);
}

type OrNull<Shape extends z.core.$ZodShape> = {
  [Key in keyof Shape]: z.ZodMiniOptional<z.ZodMiniNullable<Shape[Key]>>;
};

/** The same object, in which any field may be null. */
function orNull<Shape extends z.core.$ZodShape>({ shape }: { shape: Shape }): z.ZodMiniObject<OrNull<Shape>> {
  const fields = Object.entries(shape).map(([key, field]) => [key, z.optional(z.nullable(field))]);
  return z.strictObject(Object.fromEntries(fields) as OrNull<Shape>);
}

const table = z.record(z.string(), z.array(z.nullable(z.number())));
/** Only a file can hold the long form, so the JSON Schema has it and the TypeScript type does not. */
const dataEntry = z.union([z.string(), table, dataFile as unknown as z.ZodMiniNever]);

const parameterEntry = z.union([values.quantityOrVector, parameter]);

export const loadCase = z.strictObject({
  parameters: named(z.nullable(parameterEntry), 'Other values for fixed and derived parameters.'),
  analysis: optional(orNull(analysis), 'Other settings of the run.'),
  initial: named(z.nullable(values.quantityOrVector), 'Other conditions at t = 0; null removes one.'),
  drivers: named(z.nullable(driver), 'Other drivers; null removes one.'),
  forces: named(z.nullable(force), 'Other forces; null removes one.'),
  data: named(z.nullable(dataEntry), 'Other data; null removes a table.'),
  outputs: named(z.nullable(values.quantityOrVector), 'Other outputs; null removes one.'),
});

export const plot = z.strictObject({
  x: optional(quantity, 'The signal along the horizontal axis; t by default.'),
  y: values.plotted,
  title: optional(values.title, 'A title; the names of the signals by default.'),
});

export const problem = z.strictObject({
  $schema: optional(z.string(), 'The JSON Schema, for editors.'),
  format: optional(values.version, 'The version of the format; 1 by default.'),
  name: optional(values.title, 'A title.'),
  gravity: optional(vector, 'The acceleration of gravity; none by default.'),
  parameters: named(parameterEntry, 'Fixed and derived values, and design variables: { value, min, max }.'),
  ground: optional(ground, 'The fixed frame.'),
  bodies: named(body, 'Rigid bodies.'),
  joints: named(joint, 'Joints between bodies.'),
  drivers: named(driver, 'Coordinates that follow a given motion.'),
  forces: named(force, 'Springs, dampers, actuators and loads.'),
  contacts: named(contact, 'Gaps that stay at or above zero.'),
  states: named(state, 'Signals with a first-order equation of their own.'),
  initial: named(values.quantityOrVector, 'Positions and velocities at t = 0, written quantity: value.'),
  guess: named(vector, 'Where some points roughly start, written body.point: [x, y, z].'),
  curves: named(curve, 'Functions of one argument, through given or designed values.'),
  data: named(dataEntry, 'Data files, or tables of columns. The column t is time.'),
  analysis: optional(analysis, 'What to solve, for how long and how exactly.'),
  cases: named(z.nullable(loadCase), 'Load cases: the problem with some entries replaced.'),
  outputs: named(values.quantityOrVector, 'Signals over time, and results reduced over time.'),
  minimize: optional(quantity, 'The objective: a scalar result.'),
  maximize: optional(quantity, 'The objective, in place of minimize.'),
  constraints: named(values.comparison, 'Comparisons between results or parameters.'),
  units: named(values.unit, 'Labels in tables and plots. deg and rpm also convert from radians.'),
  plots: optional(z.array(plot), "The report's plots, ahead of the automatic ones."),
});

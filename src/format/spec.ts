/**
 * A problem in its clean form: names in Unicode's composed form, keywords in lower case, shorthands expanded,
 * references resolved. Fields keep the names that users write, so a field's path is also its place in the file.
 */
import type * as z from 'zod/mini';
import type { Diagnostic, Path } from '../errors.js';
import type { UserFunction } from '../expr/user-function.js';
import type { Integrator } from '../ode/system.js';
import type { FORCE_TYPES, ForceType } from './force-types.js';
import type { JointType } from './joint-types.js';

/** A finite number, or an expression. */
export type Quantity = number | string;

/** Two or three components, or one expression that should give a vector. */
export type VectorQuantity = readonly Quantity[] | string;

export interface Spec {
  name?: string;
  gravity?: VectorQuantity;
  parameters: Map<string, ParameterSpec>;
  ground: { points: Map<string, VectorQuantity> };
  bodies: Map<string, BodySpec>;
  joints: Map<string, JointSpec>;
  drivers: Map<string, DriverSpec>;
  forces: Map<string, ForceSpec>;
  contacts: Map<string, ContactSpec>;
  states: Map<string, StateSpec>;
  /** The text of the quantity, as written, and its value. */
  initial: Map<string, Quantity | VectorQuantity>;
  /** Where some points of the bodies roughly start, by the text that names each. */
  guess: Map<string, PointReference & { position: VectorQuantity }>;
  curves: Map<string, CurveSpec>;
  data: Map<string, Table>;
  analysis: AnalysisSpec;
  outputs: Map<string, Quantity | VectorQuantity>;
  objective?: { key: 'minimize' | 'maximize'; value: Quantity };
  constraints: Map<string, string>;
  cases: Map<string, CaseSpec>;
  /** By the name or the expression that each labels. */
  units: Map<string, string>;
  plots: PlotSpec[];
  functions: Map<string, UserFunction>;
  /** Names that were left out for a mistake already reported. A point is listed as `body.point`. */
  broken: Set<string>;
  /** The expressions of the joints and forces that were left out. They may hold mistakes of their own. */
  leftOver: { path: Path; value: Quantity | VectorQuantity }[];
}

/** An expression, with its place in the file. */
export interface PlacedExpression {
  text: string;
  path: Path;
}

export interface PlotSpec {
  title?: string;
  x: PlacedExpression;
  y: PlacedExpression[];
}

/** By section, the entries that a load case replaces or adds, as written. Null removes one. */
export type CaseSpec = Map<string, Map<string, unknown>>;

export interface ParameterSpec {
  /** A list only for a fixed or derived parameter, written `name: [a, b]`. */
  value: Quantity | VectorQuantity;
  design: boolean;
  min?: Quantity;
  max?: Quantity;
  sigma?: Quantity;
  plusMinus?: Quantity;
  /** Present on the value of a curve at one knot. It gives the place of each field. */
  knot?: { curve: string; pathOf(key: string): Path };
}

export interface CurveSpec {
  x: Quantity[] | { from: Quantity; to: Quantity; count: number };
  /** The number of values. The end of a period is not counted. */
  count: number;
  /** A list, or one expression of x. Absent if the values are parameters. */
  y?: Quantity | Quantity[];
  shape: 'cubic' | 'linear' | 'monotone';
  periodic: boolean;
}

export interface BodySpec {
  mass: Quantity;
  center: VectorQuantity;
  /** One value for all axes, or a list of three or six. */
  inertia: Quantity | readonly Quantity[];
  /** Without `center`, which every body has. */
  points: Map<string, VectorQuantity>;
  position?: VectorQuantity;
  orientation?: OrientationSpec;
}

/** An angle about z, four Euler parameters, or an axis and an angle. */
export type OrientationSpec = Quantity | readonly Quantity[] | { axis: VectorQuantity; angle: Quantity };

/** `body` may be `ground`. The point `center` is a body's centre of mass, and the ground's origin. */
export interface PointReference {
  body: string;
  point: string;
}

export type JointSpec = PairJointSpec | { type: 'equation'; zero: Quantity; until?: string };

export interface PairJointSpec {
  type: JointType;
  between: [PointReference, PointReference];
  axis?: VectorQuantity;
  axis2?: VectorQuantity;
  normal?: VectorQuantity;
  normal2?: VectorQuantity;
  /** Present on a distance joint, and on no other. */
  length?: Quantity;
  armature?: Quantity;
  /** The least and the greatest angle or travel; undefined for a side that has no limit. */
  limits?: (Quantity | undefined)[];
  /** Only beside `limits`. */
  restitution?: Quantity;
  /** A condition. */
  until?: string;
}

export interface DriverSpec {
  coordinate: string;
  motion: Quantity;
  /** A condition. */
  until?: string;
}

/** The keys of a force that name points, once these are resolved. */
interface Points {
  between: [PointReference, PointReference];
  at: PointReference;
}

type Resolved<Fields> = { [Key in keyof Fields]: Key extends keyof Points ? Points[Key] : Fields[Key] };
type ForceFields<Type extends ForceType> = Resolved<
  z.output<z.ZodMiniObject<(typeof FORCE_TYPES)[Type]['keys']>>
>;

/** The keys of the force's type, of which those with a default are always present. */
export type ForceSpec<Types extends ForceType = ForceType> = {
  [Type in Types]: { type: Type } & ForceFields<Type> &
    Required<Pick<ForceFields<Type>, keyof (typeof FORCE_TYPES)[Type]['defaults'] & keyof ForceFields<Type>>>;
}[Types];

export interface ContactSpec {
  gap: string;
  restitution: Quantity;
}

export interface StateSpec {
  initial: Quantity;
  rate: Quantity;
}

export interface AnalysisSpec {
  type: 'dynamics' | 'kinematics' | 'statics' | 'periodic';
  /** Absent if the problem gives none; only a run over time needs it. */
  duration?: Quantity;
  /** The angle whose turn is the cycle of a periodic analysis. */
  cycle?: string;
  /** A condition that ends the run. */
  until?: string;
  tolerance: Quantity;
  integrator: Integrator;
  formulation: 'lagrange' | 'penalty';
  coordinates: 'auto' | 'spatial';
  step?: Quantity;
  maxStep?: Quantity;
  maxSteps?: Quantity;
  /** In megabytes. */
  memory?: Quantity;
  penalty: { alpha?: Quantity; xi?: Quantity; omega?: Quantity };
}

export interface Table {
  file?: string;
  /** Finite and strictly increasing. There is at least one. */
  times: number[];
  /** For messages: each row's line in `file`, or else its position counted from 1. */
  rows: number[];
  /** The columns other than time, with NaN for an empty cell. */
  columns: Map<string, number[]>;
  /** The file's columns that hold no number, each with why it cannot be used. */
  textColumns?: Map<string, Diagnostic>;
}

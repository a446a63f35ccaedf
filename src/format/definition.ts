/** The types of a problem as users write it, in a file or in code. They follow from the schema. */
import type * as z from 'zod/mini';
import type { UserFunction } from '../expr/user-function.js';
import type * as schema from './schema.js';

/** Lets lists be read-only, so that a definition may be written `as const`. */
type WithReadonlyLists<T> = T extends (infer Item)[]
  ? readonly WithReadonlyLists<Item>[]
  : T extends object
    ? { [Key in keyof T]: WithReadonlyLists<T[Key]> }
    : T;

type Written<Schema> = WithReadonlyLists<z.input<Schema>>;

/** A design variable, or a parameter with scatter: `{ value, min, max }`. */
export type ParameterDefinition = Written<typeof schema.parameter>;
export type BodyDefinition = Written<typeof schema.body>;
export type DriverDefinition = Written<typeof schema.driver>;
export type ContactDefinition = Written<typeof schema.contact>;
export type StateDefinition = Written<typeof schema.state>;
export type AnalysisDefinition = Written<typeof schema.analysis>;
export type CurveDefinition = Written<typeof schema.curve>;
export type PlotDefinition = Written<typeof schema.plot>;
export type CaseDefinition = Written<typeof schema.loadCase>;

export type JointTypeName = Written<typeof schema.joint>['type'];
export type ForceTypeName = Written<typeof schema.force>['type'];

/** Any joint, or one of a given type, as in `JointDefinition<'revolute'>`. */
export type JointDefinition<Type extends JointTypeName = JointTypeName> = Written<typeof schema.joint> & {
  type: Type;
};

/** Any force, or one of a given type, as in `ForceDefinition<'spring'>`. */
export type ForceDefinition<Type extends ForceTypeName = ForceTypeName> = Written<typeof schema.force> & {
  type: Type;
};

export type ProblemDefinition = Written<typeof schema.problem> & {
  /** Functions that expressions may call. Only code can give them; a file cannot. */
  functions?: Record<string, UserFunction>;
};

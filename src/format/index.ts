export type { ProblemDefinition } from './definition.js';
export { locate } from './source.js';
export type * from './spec.js';
export { findColumn } from './table.js';
export { validate } from './validate.js';

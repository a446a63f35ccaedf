export type { ProblemDefinition } from './schema.js';
export { locate } from './source.js';
export type * from './spec.js';
export { findColumn } from './table.js';
export { validate } from './validate.js';

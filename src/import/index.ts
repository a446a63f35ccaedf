export { importModel, type ImportOptions, type ImportResult } from './import-model.js';
export { InputError, MachineError, RunError } from '../errors.js';
export type { ReadInclude } from './mjcf/includes.js';

export { importModel, type ImportOptions, type ImportResult } from './import-model.js';
export { InputError, RunError } from '../errors.js';

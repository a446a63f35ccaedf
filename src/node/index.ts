/** `linkgrad/node`: files, studies and MATLAB. */
export { InputError, MachineError, RunError } from '../errors.js';
export type { CommandResult, ReportInput } from '../report/input.js';
export { openMatlab } from './matlab/connection.js';
export type { MatlabConnection, MatlabOptions, MatlabPlotOptions } from './matlab/connection.js';
export { MatlabError } from './matlab/interpreter.js';
export { OutputError } from './output/output-error.js';
export { readProblem } from './read/problem.js';
export { reportFiles } from './report-files.js';
export * from './study/index.js';

export { openMatlab } from './matlab/connection.js';
export type { MatlabConnection, MatlabOptions, MatlabPlotOptions } from './matlab/connection.js';
export { MatlabError } from './matlab/interpreter.js';
export { readProblem } from './read/problem.js';
export { reportFiles } from './report-files.js';
export * from './study/index.js';

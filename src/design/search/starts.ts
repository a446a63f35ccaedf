/**
 * A search from many starts, in three parts that can run in different places. With the same options in each,
 * `mergeStarts` of `optimizeStart` of each of `chooseStarts` is the result of `optimize`.
 */
export { chooseStarts, chooseStartsSteps } from './choose-starts.js';
export { mergeStarts } from './merge-starts.js';
export { optimizeStart, optimizeStartSteps } from './one-start.js';

/** Limits on input. Each is well above real use, and low enough that a refusal is quick. */
import { inputError, type Path } from './errors.js';
export const MEGABYTE = 2 ** 20;

export const LIMITS = {
  problemBytes: 4 * MEGABYTE,
  /** Also the limit on each part of a workbook once it is unpacked. */
  dataBytes: 256 * MEGABYTE,
  dataRows: 5_000_000,
  dataColumns: 1000,
  dataCells: 25_000_000,
  bodies: 5000,
  /** Of one curve. */
  knots: 10_000,
  /** Entries of any other section, and points of one body. */
  entries: 20_000,
  /** Brackets, calls, signs and powers inside one another. */
  expressionDepth: 200,
  /** Lists and mappings inside one another. */
  nesting: 40,
  /** Elements of a URDF or MJCF model inside one another. MJCF nests a chain of bodies. */
  modelNesting: 500,
  aliases: 10_000,
  /** Values in a problem file, with every alias written out. */
  values: 200_000,
  /** Updates in one sparse factorization. Only a body with hundreds of joints to other moving bodies comes near. */
  factorization: 30_000_000,
  /** These work on dense matrices: the freedoms of statics and modes, and the states of `radau`. */
  denseFreedoms: 1000,
  denseStates: 2000,
  /** The most that `analysis.maxSteps` may be. */
  steps: 1_000_000_000,
  /** The steps that a run may take, whatever `maxSteps` says. It keeps some tens of bytes for each. */
  stepsTaken: 30_000_000,
  /** Operations in one derivative of an expression of time. Their number can multiply with each `der`. */
  derivativeSize: 100_000,
  /** Samples times signals. As CSV, so many numbers still fit in one string. */
  seriesValues: 20_000_000,
  /** Samples times bodies. */
  seriesPoses: 5_000_000,
  /** The runs of one study. Their record would fill some tens of gigabytes. */
  runs: 100_000_000,
  /** The starts of one search, whose results are all kept. */
  starts: 100_000,
  /** Mistakes that are listed for a problem. The rest are counted. */
  listedMistakes: 200,
  /** Mistakes of one kind that are listed for a data file. The rest are counted. */
  listedRows: 10,
} as const;

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** A count and its noun: `1 step`, `2 steps`. */
export function counted(count: number, noun: string, plural: string = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

export function formatBytes(bytes: number): string {
  return `${Number((bytes / MEGABYTE).toFixed(1))} MB`;
}

/** Returns the value of the option at `path`, if it is a whole number within its range. */
export function checkWhole(value: number, least: number, path: Path, most: number = Infinity): number {
  if (Number.isSafeInteger(value) && value >= least && value <= most) return value;
  const range = most === Infinity ? `, at least ${least}` : ` from ${least} to ${formatCount(most)}`;
  throw inputError(path, `It is ${String(value)}.`, `Give a whole number${range}.`);
}

/**
 * The part of the odex package that is used here. It ships no declarations, and its TypeScript source fails strict
 * checks, so tsconfig.json points the compiler at this file.
 */

export interface OdexResult {
  y: number[];
  outcome: number;
  nAccept: number;
}

export class Solver {
  constructor(size: number);
  absoluteTolerance: number | number[];
  relativeTolerance: number | number[];
  initialStepSize: number;
  solve(f: (x: number, y: number[]) => number[], x: number, y0: number[], xEnd: number): OdexResult;
}

export const Outcome: { Converged: number };

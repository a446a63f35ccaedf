/** The part of the odex package that is used here. It ships no declarations. */

export interface OdexResult {
  y: number[];
  outcome: number;
  nAccept: number;
}

export interface Odex {
  absoluteTolerance: number | number[];
  relativeTolerance: number | number[];
  initialStepSize: number;
  solve(f: (x: number, y: number[]) => number[], x: number, y0: number[], xEnd: number): OdexResult;
}

interface OdexPackage {
  Solver: new (n: number) => Odex;
  Outcome: { Converged: number };
}

// The cast keeps the compiler from reading the package's TypeScript source, which fails strict checks.
export const { Solver, Outcome } = (await import('odex' as string)) as OdexPackage;

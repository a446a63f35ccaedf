/** Steps, dense output and the discrete adjoint of any explicit Runge-Kutta tableau. */
import type { Address } from '../../kernel/heap.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Stepper } from '../stepper.js';
import { type Combination, type Combine, compileCombinations } from './combinations.js';
import { CompiledStages } from './compiled-stages.js';
import type { Tableau } from './tableau.js';

/** Rows 1, 2, … of the tableau, up to but without row `end`. */
function stageCombinations({ a }: Tableau, end: number): Combination[] {
  return a.slice(1, end).map((weights) => ({ weights, addsBase: true }));
}

function errorCombinations({ error }: Tableau): Combination[] {
  if (!error) return [];
  const coarse = error.coarseWeights ? [{ weights: error.coarseWeights }] : [];
  return [{ weights: error.weights, readsAll: true }, ...coarse];
}

/** With Δ = h Σ bⱼ kⱼ, the Hermite terms are h k₀ − Δ and 2Δ − h k₀ − h kₛ. */
function denseCombinations({ a, stages, dense = [] }: Tableau): Combination[] {
  const b = a[stages];
  const second = b.map((weight, j) => (j === 0 ? 1 : 0) - weight);
  const third = [...b.map((weight, j) => weight - second[j]), -1];
  return [second, third, ...dense].map((weights) => ({ weights }));
}

/** The columns of the tableau, then the sum of all stages. */
function adjointCombinations({ a, stages }: Tableau): Combination[] {
  const rows = a.slice(0, stages + 1);
  const columns = a[stages].map((_, j) => ({ weights: rows.map((row) => row[j] ?? 0) }));
  return [...columns, { weights: new Array<number>(stages).fill(1), addsBase: true }];
}

export class ExplicitStepper implements Stepper {
  readonly errorPower: number;
  readonly hasCoarseError: boolean;
  private readonly rows: Combine[];
  private readonly errors: Combine[];
  private readonly compiled: CompiledStages;
  private dense?: { rows: Combine[]; terms: Combine[] };
  private backward?: { columns: Combine[]; bars: Address };

  constructor(
    private readonly workspace: StepWorkspace,
    private readonly tableau: Tableau,
  ) {
    const { stages, error } = tableau;
    const combinations = [...stageCombinations(tableau, stages + 1), ...errorCombinations(tableau)];
    const compiled = compileCombinations(workspace.heap, combinations);
    this.rows = compiled.slice(0, stages);
    this.errors = compiled.slice(stages);
    this.compiled = new CompiledStages(workspace, tableau);
    this.errorPower = error?.power ?? 0;
    this.hasCoarseError = error?.coarseWeights !== undefined;
  }

  advance(estimate: boolean): boolean {
    const { workspace } = this;
    workspace.findSlope();
    const routines = workspace.routines();
    if (routines) this.compiled.forward(routines, this.rows);
    else this.evaluateStages();
    if (estimate) this.estimateError();
    return true;
  }

  private evaluateStages(): void {
    const { workspace, rows } = this;
    const { stages, c } = this.tableau;
    const { start, rates, width } = workspace;
    const h = workspace.to - workspace.from;
    for (let i = 1; i < stages; i++) {
      const stage = workspace.stage(i);
      rows[i - 1](stage, start, rates, width, width, h);
      workspace.evaluate(workspace.time(c[i]), stage, rates + i * width, workspace.memo(i));
    }
    rows[stages - 1](workspace.end, start, rates, width, width, h);
  }

  private estimateError(): void {
    const { workspace, errors } = this;
    const { stages, error } = this.tableau;
    const { rates, width } = workspace;
    const h = workspace.to - workspace.from;
    if (error && error.weights.length > stages) {
      workspace.evaluate(workspace.time(1), workspace.end, workspace.slot(stages), workspace.memo(stages));
      workspace.endSlope = stages;
    }
    errors[0](workspace.error, 0, rates, width, width, h);
    if (this.hasCoarseError) errors[1](workspace.coarseError, 0, rates, width, width, h);
  }

  denseTerms(out: Address): number {
    const { workspace, tableau } = this;
    const { start, rates, width, vectorWidth } = workspace;
    const { rows, terms } = (this.dense ??= {
      rows: compileCombinations(workspace.heap, stageCombinations(tableau, tableau.a.length)),
      terms: compileCombinations(workspace.heap, denseCombinations(tableau)),
    });
    const h = workspace.to - workspace.from;
    for (let i = tableau.stages; i < tableau.a.length; i++) {
      if (i === workspace.endSlope) continue;
      rows[i - 1](out, start, rates, width, vectorWidth, h);
      workspace.probe(workspace.time(tableau.c[i]), out, workspace.slot(i), 0);
    }
    for (let i = 0; i < terms.length; i++) terms[i](out + i * vectorWidth, 0, rates, width, vectorWidth, h);
    return terms.length;
  }

  /** From the last stage to the first, uᵢ = (∂f/∂y)ᵀ h (bᵢ ȳ + Σⱼ aⱼᵢ uⱼ). Then ȳ += Σ uᵢ. */
  adjoint(yBar: Address): void {
    const { workspace, tableau } = this;
    const { stages } = tableau;
    const { heap, system, vectorWidth: width } = workspace;
    // `bars` holds u₀ … uₛ₋₁, whose integrals stay zero, then ȳ, then the adjoint of one rate.
    const { columns, bars } = (this.backward ??= {
      columns: compileCombinations(heap, adjointCombinations(tableau)),
      bars: heap.allocate((stages + 2) * width),
    });
    heap.copy(yBar, bars + stages * width, system.size);
    const routines = workspace.routines();
    if (routines) this.compiled.backward(routines, columns, bars);
    else this.pullBackStages(columns, bars);
    columns[stages](yBar, yBar, bars, width, width, 1);
  }

  private pullBackStages(columns: Combine[], bars: Address): void {
    const { workspace } = this;
    const { stages, c } = this.tableau;
    const { system, vectorWidth: width } = workspace;
    const rateBar = bars + (stages + 1) * width;
    const h = workspace.to - workspace.from;
    for (let i = stages - 1; i >= 0; i--) {
      columns[i](rateBar, 0, bars, width, width, h);
      system.ratesAdjoint(
        workspace.time(c[i]),
        workspace.stage(i),
        rateBar,
        bars + i * width,
        workspace.memo(i),
      );
    }
  }
}

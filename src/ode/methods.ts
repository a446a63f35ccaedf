/** The list of methods. */
import { DEGREE } from './chebyshev.js';
import { dop853 } from './explicit/dop853.js';
import { dopri5 } from './explicit/dopri5.js';
import { rk2 } from './explicit/rk2.js';
import { rk4 } from './explicit/rk4.js';
import { ExplicitStepper } from './explicit/stepper.js';
import type { Tableau } from './explicit/tableau.js';
import { QuadratureStepper } from './quadrature.js';
import type { StepWorkspace } from './step-workspace.js';
import { OdexStepper } from './odex/stepper.js';
import { RadauStepper } from './radau/stepper.js';
import type { Stepper } from './stepper.js';
import type { Method } from './system.js';

interface MethodEntry {
  /** How many evaluations, the one at the start included, a step leaves in its record. */
  stages: number;
  /** The share of a step that lies furthest from all its evaluations. */
  widestGap: number;
  create(workspace: StepWorkspace): Stepper;
}

function explicit(tableau: Tableau): MethodEntry {
  const stages = Math.max(tableau.stages, tableau.error?.weights.length ?? 0);
  const nodes = [...tableau.c.slice(0, stages), 1].sort((a, b) => a - b);
  const gaps = nodes.slice(1).map((node, i) => node - nodes[i]);
  const widest = gaps.indexOf(Math.max(...gaps));
  return {
    stages,
    widestGap: nodes[widest] + gaps[widest] / 2,
    create: (workspace) => new ExplicitStepper(workspace, tableau),
  };
}

export const METHODS: Record<Method, MethodEntry> = {
  dopri5: explicit(dopri5),
  dop853: explicit(dop853),
  rk2: explicit(rk2),
  rk4: explicit(rk4),
  quadrature: { stages: DEGREE, widestGap: 0.5, create: (workspace) => new QuadratureStepper(workspace) },
  radau: { stages: 4, widestGap: 0.4, create: (workspace) => new RadauStepper(workspace) },
  odex: { stages: 1, widestGap: 0.47, create: (workspace) => new OdexStepper(workspace) },
};

/** The stages of an explicit step, forward or backward, as one call where the system's f is compiled too. */
import { compileCalls, type Call } from '../../kernel/calls.js';
import type { Address, Heap } from '../../kernel/heap.js';
import type { MapRoutines } from '../../kernel/map-definition.js';
import { F64, I32, type Routine } from '../../kernel/wasm.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Combine } from './combinations.js';
import type { Tableau } from './tableau.js';

/** `first` and `last` are the times at which f is evaluated for the two ends of the step. */
const STEP = {
  from: F64,
  h: F64,
  first: F64,
  last: F64,
  stages: I32,
  stageStride: I32,
  memos: I32,
  memoStride: I32,
  width: I32,
} as const;
const FORWARD = { ...STEP, start: I32, rates: I32, end: I32 } as const;
const BACKWARD = { ...STEP, bars: I32 } as const;

function stageArguments(
  { c }: Tableau,
  i: number,
): Record<'t' | 'y' | 'memo', Call<keyof typeof STEP>['args'][0]> {
  return {
    t: c[i] === 0 ? 'first' : c[i] === 1 ? 'last' : { from: 1, h: c[i] },
    y: { stages: 1, stageStride: i },
    memo: { memos: 1, memoStride: i },
  };
}

/** `rows` are the tableau's, from the second on. */
function compileForward(heap: Heap, tableau: Tableau, rows: Combine[], rates: Routine): Routine {
  const calls = rows.flatMap((routine, row): Call<keyof typeof FORWARD>[] => {
    const i = row + 1;
    const { t, y, memo } = stageArguments(tableau, i);
    const isEnd = i === tableau.stages;
    return [
      { routine, args: [isEnd ? 'end' : y, 'start', 'rates', 'width', 'width', 'h'] },
      ...(isEnd ? [] : [{ routine: rates, args: [t, y, { rates: 1, width: i }, memo] }]),
    ];
  });
  return compileCalls(heap, FORWARD, calls);
}

function compileBackward(heap: Heap, tableau: Tableau, columns: Combine[], adjoint: Routine): Routine {
  const rateBar = { bars: 1, width: tableau.stages + 1 };
  const calls: Call<keyof typeof BACKWARD>[] = [];
  for (let i = tableau.stages - 1; i >= 0; i--) {
    const { t, y, memo } = stageArguments(tableau, i);
    calls.push(
      { routine: columns[i], args: [rateBar, 'bars', 'bars', 'width', 'width', 'h'] },
      { routine: adjoint, args: [t, y, rateBar, memo, { bars: 1, width: i }] },
    );
  }
  return compileCalls(heap, BACKWARD, calls);
}

/** The loops of each tableau, by the routine that they call. They hold no state, so all steppers share them. */
const compiled = new Map<Tableau, WeakMap<Routine, Routine>>();

/** The same arithmetic as the two loops of `ExplicitStepper`. */
export class CompiledStages {
  private readonly loops: WeakMap<Routine, Routine>;
  /** The system looks at the stages' memos afterward, so each needs a place even where no record is kept. */
  private ownMemos?: Address;

  constructor(
    private readonly workspace: StepWorkspace,
    private readonly tableau: Tableau,
  ) {
    this.loops = compiled.get(tableau) ?? new WeakMap();
    compiled.set(tableau, this.loops);
  }

  forward(routines: MapRoutines, rows: Combine[]): void {
    const { workspace, tableau } = this;
    const { heap, system, from, to, stageStride, width, start, rates, end } = workspace;
    const f = routines.tangentRoutine(system.size, workspace.directions);
    const loop = this.loops.get(f) ?? this.keep(f, compileForward(heap, tableau, rows, f));
    const memos =
      stageStride > 0
        ? workspace.memo(0)
        : (this.ownMemos ??= heap.allocate(tableau.stages * system.memoSize));
    const memoStride = workspace.memoStride || system.memoSize;
    loop(
      from,
      to - from,
      workspace.time(0),
      workspace.time(1),
      workspace.stage(0),
      stageStride,
      memos,
      memoStride,
      width,
      start,
      rates,
      end,
    );
    workspace.evaluations += tableau.stages - 1;
    for (let i = 1; i < tableau.stages; i++)
      system.noteRates?.(workspace.time(tableau.c[i]), memos + i * memoStride);
  }

  backward(routines: MapRoutines, columns: Combine[], bars: Address): void {
    const { workspace } = this;
    const { heap, from, to, stageStride, memoStride, vectorWidth } = workspace;
    const f = routines.adjointRoutine();
    const loop = this.loops.get(f) ?? this.keep(f, compileBackward(heap, this.tableau, columns, f));
    loop(
      from,
      to - from,
      workspace.time(0),
      workspace.time(1),
      workspace.stage(0),
      stageStride,
      workspace.memo(0),
      memoStride,
      vectorWidth,
      bars,
    );
  }

  private keep(f: Routine, loop: Routine): Routine {
    this.loops.set(f, loop);
    return loop;
  }
}

/** What a report shows of one design, as plain data. Values are plain, and are converted to their units for display. */
import type { ConstraintReport } from '../../problem/search/types.js';
import type { FrequencyResponse, MotionEvent, SimulateResult, Stats } from '../../problem/types.js';
import type { Scene } from '../scene/scene.js';

/** A constraint's limit on a signal or a response. */
export interface Limit {
  label: string;
  value: number;
  /** The times or frequencies at which it applies. */
  range: [number, number];
  isMet: boolean;
  /** Whether the values must stay above it. */
  isLower: boolean;
}

export interface Signal {
  name: string;
  unit: string;
  /** Whether the objective or a constraint reads it, or only the problem's `plots`, or neither. */
  role: 'goal' | 'plotted' | 'other';
  /** One for each time of the scene. */
  values: number[];
  measured: { column: string; t: number[]; values: number[] }[];
  /** The windows of its reducers, unless they are the whole run. */
  windows: [number, number][];
  /** Where a reducer reads it, by the reducer's name. */
  marks: { reducer: string; time: number; value: number }[];
  limits: Limit[];
}

/** One of the problem's `plots`, by the names of its signals. */
export interface SignalPlot {
  title?: string;
  x: string;
  y: string[];
}

/** One thing that the page can show: the run of one load case, or one mode. */
export interface Run {
  /** Empty for the problem as written. */
  name: string;
  scene: Scene;
  /** What to draw in grey, in place of an earlier design. */
  backdrop?: { label: string; scene: Scene };
  /** Says what the drawing shows, where that is not plain. */
  caption?: string;
  failure?: string;
  /** Whether the objective or a constraint reads it. */
  isRead: boolean;
  signals: Signal[];
  plots: SignalPlot[];
  responses: (FrequencyResponse & { limits: Limit[] })[];
  events: MotionEvent[];
  /** The outputs that are a `when(…)`, where it falls within the run. */
  whens: { name: string; time: number }[];
  cycle?: SimulateResult['cycle'];
  /** Its own scalar outputs, by label. */
  results: Record<string, number>;
}

/** A curve whose values are design variables. */
export interface DesignCurve {
  name: string;
  unit: string;
  xUnit: string;
  x: number[];
  y: number[];
  knots: { x: number[]; y: number[] };
}

export interface Recording extends Pick<SimulateResult, 'objective' | 'outputs'> {
  /** Present, and the results absent, if the design fails. */
  failure?: string;
  stats?: Stats;
  constraints: ({ name: string; unit: string } & Pick<ConstraintReport, 'relation' | 'value' | 'limit'>)[];
  /** The unit of the objective, of each output, and of `t`. */
  units: Record<string, string>;
  /** Empty only if the design has no pose to draw. */
  runs: Run[];
  curves: DesignCurve[];
}

/** Whether a constraint holds to the digits that a search works to. */
export function holds({ relation, value, limit }: Recording['constraints'][number]): boolean {
  const excess = { '<=': value - limit, '>=': limit - value, '==': Math.abs(value - limit) }[relation];
  return (
    excess <= 1e-6 * (Math.max(Math.abs(value), Math.abs(limit)) || 1) || (limit === 0 && excess <= 1e-6)
  );
}

export function bareRun(name: string, scene: Scene): Run {
  return {
    name,
    scene,
    isRead: false,
    signals: [],
    plots: [],
    responses: [],
    events: [],
    whens: [],
    results: {},
  };
}

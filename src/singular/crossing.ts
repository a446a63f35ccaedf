/** Locates a singular position in time. Near it the gap, which is the root of the health, is a V with its foot at 0. */

/** The three stages that fix the V lie at least this share of the step apart. */
const APART = 0.1;
/** The third stage must fit to this factor, and the foot must lie within this many steps. */
const FIT = 1.5;
const CLOSE_FIT = 1.1;
const REACH = 10;
/** Replays and backward sweeps note stages too, and never ask. */
const MOST_STAGES = 200;

interface Stage {
  t: number;
  gap: number;
}

interface Foot {
  time: number;
  isBetween: boolean;
  misfit: number;
}

/** The foot of the V through two stages, which lie on one side of it or on both, whichever fits the third. */
function footOf([a, b, c]: Stage[]): Foot {
  const fits = [-1, 1].map((side) => {
    const foot = (a.t * b.gap + side * b.t * a.gap) / (b.gap + side * a.gap);
    const expected = b.gap * Math.abs((c.t - foot) / (b.t - foot));
    return { time: foot, isBetween: side > 0, misfit: Math.abs(Math.log(expected / c.gap)) };
  });
  return fits[fits[0].misfit < fits[1].misfit ? 0 : 1];
}

export class CrossingFinder {
  /** The best estimate so far, or NaN. */
  time = NaN;
  /** Whether stages on both sides of it bear it out. */
  isConfirmed = false;
  /** The sum of the two gaps that it rests on. Nearer stages give a better one. */
  private doubt = Infinity;
  private readonly stages: Stage[] = [];

  /** Starts a step at t. An estimate that lies behind is of no more use. */
  begin(t: number): void {
    this.stages.length = 0;
    if (this.time > t) return;
    this.time = NaN;
    this.doubt = Infinity;
  }

  note(t: number, health: number): void {
    if (this.stages.length < MOST_STAGES) this.stages.push({ t, gap: Math.sqrt(health) });
  }

  /** Takes in the stages noted since the last call. */
  estimate(): number {
    const stages = this.stages.splice(0).sort((a, b) => a.gap - b.gap);
    const times = stages.map(({ t }) => t);
    const span = Math.max(...times) - Math.min(...times);
    const chosen: Stage[] = [];
    for (const stage of stages) {
      if (chosen.every(({ t }) => Math.abs(t - stage.t) > APART * span)) chosen.push(stage);
    }
    if (chosen.length < 3 || chosen[0].gap + chosen[1].gap >= this.doubt) return this.time;
    const { time, isBetween, misfit } = footOf(chosen);
    if (!(misfit < Math.log(FIT) && Math.abs(time - chosen[0].t) < REACH * span)) return this.time;
    this.isConfirmed = isBetween && misfit < Math.log(CLOSE_FIT);
    this.doubt = chosen[0].gap + chosen[1].gap;
    return (this.time = time);
  }
}

/**
 * Warns where contacts and frictions are redundant, as the four legs of a table are, and something reads a force that
 * this leaves open. One of them is then *idle*: it touches or sticks, but other rows hold its coordinate already.
 */
import type { Node, Scalar } from '../../expr/graph.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime, listed } from '../../mechanics/messages.js';
import type { Step } from '../../ode/system.js';
import { changedBy, loadsRead } from '../assembly/self-stress.js';
import type { MotionRegimes } from '../integrate/regimes.js';
import { TOUCHING } from './contact-device.js';

/** A row that may be idle, with the control that lets its force count. */
interface Holder {
  row: number;
  control: Node;
}

export class SharedLoads {
  warnings: string[] = [];
  private readonly read: Scalar[];
  private readonly contacts: Holder[];
  private readonly frictions: (Holder & { stuck: number })[];
  /** The regimes that have been looked into, each with its idle rows. */
  private readonly seen = new Set<string>();
  private isFirst = true;

  constructor(
    private readonly engine: Engine,
    private readonly motion: MotionRegimes,
  ) {
    const { model, rows, branches } = engine;
    this.read = loadsRead(model);
    this.contacts = model.mechanism.allContacts.flatMap(({ constraint: it }) =>
      it ? [{ row: rows.indexOf(it.row), control: it.control }] : [],
    );
    this.frictions = model.mechanism.frictions.flatMap(({ constraint: it }) =>
      it ? [{ row: rows.indexOf(it.row), control: it.holds, stuck: branches.indexOf(it.stuck) }] : [],
    );
  }

  reset(): void {
    [this.warnings, this.isFirst] = [[], true];
    this.seen.clear();
  }

  /** Looks at the first step of each regime. */
  note(step: Step): void {
    const isNew = this.isFirst || step.preceding.length > 0;
    this.isFirst = false;
    if (!isNew || this.read.length === 0 || this.warnings.length > 0) return;
    const { rows } = this.engine;
    const { mask, phase } = this.motion.current;
    const idle = this.idleIn(step);
    const key = `${phase} ${idle.map(({ row }) => row).join()}`;
    if (idle.length === 0 || this.seen.has(key)) return;
    this.seen.add(key);
    const candidates = idle.reduce((all, { row }) => all.with(row, 1), mask);
    const selfStress = rows.jacobian.at(step.to, step.y).dependency(mask, candidates);
    const controls = idle.map(({ control }): [Node, number] => [control, 1]);
    if (!this.read.some(changedBy(this.engine, step.to, step.y, selfStress, controls))) return;
    const cause = `From ${atTime(step.from)}, ${listed(rows.elements(selfStress, 1e-6).sort())} hold the same motion, so how they share the load is indeterminate.`;
    const effect = 'The forces given there, and any friction that reads them, are one solution of many.';
    this.warnings.push(`${cause} ${effect} Leave one out, or make it a spring.`);
  }

  /** A contact must touch at both ends of the step, since at one end alone it is an impact. */
  private idleIn(step: Step): Holder[] {
    const { rows } = this.engine;
    const { mask, branches } = this.motion.current;
    const open = mask.map((kept) => 1 - kept);
    const gaps =
      this.contacts.length > 0 ? [step.from, step.to].map((t) => rows.errors(t, step.sample(t), open)) : [];
    return [
      ...this.contacts.filter(({ row }) => gaps.every((at) => at[row] <= TOUCHING)),
      ...this.frictions.filter(({ stuck }) => branches[stuck] === 1),
    ].filter(({ row }) => !mask[row] && rows.combinationFor(step.to, step.y, mask, row));
  }
}

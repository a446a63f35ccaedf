/**
 * Reads outputs, objective and constraints for the points that they follow and the places where they want
 * them. A target is whatever a point is compared with: in `a - b`, `a == b`, `distance(a, b)` or `misfit(a, b)`.
 */
import type { Syntax } from '../../expr/syntax.js';
import { partsOf } from '../../expr/walk.js';
import { findColumn } from '../../format/table.js';
import { JOINT_TYPES } from '../../format/joint-types.js';
import type { PointReference, Spec } from '../../format/spec.js';
import { expand, read, readComparison, source, type Part } from '../expressions.js';
import type { Constant, Motion, Placement } from './placement.js';

const MARKS_ON_A_PATH = 12;

/** A point or one coordinate of it, perhaps at one instant. */
interface Subject extends PointReference {
  axis?: number;
  instant?: string;
}

export interface Target {
  of: PointReference;
  /** At least two of the three are given. */
  coordinates: (number | undefined)[];
}

/** The points that joints and forces act at. */
export function attachments({ joints, forces }: Spec): PointReference[] {
  return [
    ...[...joints.values()].flatMap((joint) =>
      'between' in joint && JOINT_TYPES[joint.type].translation !== 'any' ? joint.between : [],
    ),
    ...[...forces.values()].flatMap((force) =>
      'at' in force ? [force.at] : 'between' in force ? force.between : [],
    ),
  ];
}

/** The two things that an expression compares, if it is a comparison. */
function sides(node: Syntax): Syntax[] {
  if (node.kind === 'call' && (node.name === 'distance' || node.name === 'misfit')) return node.args;
  const isDifference = node.kind === 'chain' && node.rest.length === 1 && node.rest[0].operator === '-';
  return isDifference ? [node.first, node.rest[0].operand] : [];
}

class GoalFinder {
  readonly points = new Map<string, PointReference>();
  readonly targets = new Map<string, Target>();

  constructor(
    private readonly spec: Spec,
    private readonly motion: Motion,
    private readonly constant: Constant,
  ) {
    if (spec.objective) this.visit(read(spec.objective.value));
    for (const output of spec.outputs.values()) this.visit(read(output));
    for (const text of spec.constraints.values()) {
      const { left, relation, right } = readComparison(text);
      if (relation === '==') this.compare(left, right);
    }
  }

  private visit({ node: whole, text }: Part): void {
    for (const node of partsOf(whole)) {
      const subject = node.kind === 'member' ? this.subject({ node, text }) : undefined;
      if (subject) this.points.set(`${subject.body}.${subject.point}`, subject);
      const [a, b] = sides(node);
      if (b) this.compare({ node: a, text }, { node: b, text });
    }
  }

  private subject(part: Part): Subject | undefined {
    const { node, text } = expand(this.spec, part);
    if (node.kind === 'call' && ['at', 'initial', 'final'].includes(node.name)) {
      const inner = this.subject({ node: node.args[0], text });
      const instant = node.name === 'at' ? source({ node: node.args[1], text }) : node.name;
      return inner && { ...inner, instant };
    }
    if (node.kind !== 'member') return undefined;
    if (node.object.kind === 'name' && this.spec.bodies.has(node.object.name)) {
      const isPoint = node.name === 'center' || this.spec.bodies.get(node.object.name)?.points.has(node.name);
      return isPoint ? { body: node.object.name, point: node.name } : undefined;
    }
    const inner = this.subject({ node: node.object, text });
    return inner && { ...inner, axis: 'xyz'.indexOf(node.name) };
  }

  private compare(a: Part, b: Part): void {
    const [first, second] = [this.subject(a), this.subject(b)];
    if (first && !second) this.aim(first, b);
    if (second && !first) this.aim(second, a);
  }

  private aim(subject: Subject, goal: Part): void {
    if (this.aimAtSignal(subject, source(goal))) return;
    const { node, text } = expand(this.spec, goal);
    if (node.kind === 'vector') {
      return node.items.forEach((item, axis) => this.aim({ ...subject, axis }, { node: item, text }));
    }
    if (node.kind === 'member' && node.object.kind === 'name') {
      if (node.object.name === 'ground') return this.aimAtGround(subject, node.name);
      const table = this.spec.data.get(node.object.name);
      const column = table && findColumn(table, node.name);
      if (column)
        return column.forEach((value, i) => this.note({ ...subject, instant: `${table.times[i]}` }, value));
    }
    const value = node.kind === 'number' ? node.value : this.constant(source({ node, text }));
    if (typeof value === 'number') this.note(subject, value);
    else value?.forEach((component, axis) => this.note({ ...subject, axis }, component));
  }

  /** A ground point that something is attached to is part of the mechanism, and no target. */
  private aimAtGround(subject: Subject, name: string): void {
    const place = this.spec.ground.points.get(name);
    const isAttached = attachments(this.spec).some(({ body, point }) => body === 'ground' && point === name);
    if (place !== undefined && !isAttached) this.aim(subject, read(place));
  }

  /** An output that moves is a target that moves. It is marked at even intervals. */
  private aimAtSignal(subject: Subject, name: string): boolean {
    const { t, signals } = this.motion;
    if (subject.axis === undefined) {
      return (
        Object.hasOwn(signals, `${name}.x`) &&
        [...'xyz'].every((letter, axis) => this.aimAtSignal({ ...subject, axis }, `${name}.${letter}`))
      );
    }
    if (!Object.hasOwn(signals, name)) return false;
    for (let mark = 0; mark <= MARKS_ON_A_PATH; mark++) {
      const i = Math.round((mark * (t.length - 1)) / MARKS_ON_A_PATH);
      this.note({ ...subject, instant: `${t[i]}` }, signals[name][i]);
    }
    return true;
  }

  private note({ body, point, axis, instant }: Subject, value: number): void {
    if (axis === undefined || Number.isNaN(value)) return;
    const key = `${body}.${point} ${instant}`;
    const target = this.targets.get(key) ?? { of: { body, point }, coordinates: [] };
    target.coordinates[axis] = value;
    this.targets.set(key, target);
  }
}

/** `spec` must be one that compiles. */
export function findGoals({ spec, motion, constant }: Placement): {
  points: PointReference[];
  targets: Target[];
} {
  const { points, targets } = new GoalFinder(spec, motion, constant);
  const isPlace = ({ coordinates }: Target): boolean => coordinates.filter(Number.isFinite).length >= 2;
  return {
    points: [...points.values()].map(({ body, point }) => ({ body, point })),
    targets: [...targets.values()].filter(isPlace),
  };
}

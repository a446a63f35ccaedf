/** The rules for names, and the one namespace that the sections of a problem share. */
import type { Path } from '../errors.js';
import { isName } from '../expr/lex.js';
import { formatCount, LIMITS } from '../limits.js';
import { quote } from '../suggest.js';
import { type Checker, colonHint } from './checker.js';

/** Reserved names, each with what it stands for. */
type Reserved = ReadonlyMap<string, string>;

export const RESERVED_NAMES: Reserved = new Map([
  ['t', 'time'],
  ['pi', 'the number π'],
  ['π', 'the number π'],
  ['deg', 'one degree'],
  ['ground', 'the fixed frame'],
  ['kineticEnergy', 'the kinetic energy'],
  ['potentialEnergy', 'the potential energy'],
  ['objective', 'the value of "minimize" or "maximize"'],
]);

export const RESERVED_POINTS: Reserved = new Map([
  ['center', 'the centre of mass, which every body has as a point'],
  ['omega', "a body's angular velocity"],
  ['angle', "a body's rotation"],
  ['π', 'the number π'],
  ...['e0', 'e1', 'e2', 'e3'].map((name) => [name, "a body's Euler parameter"] as const),
]);

/** The nearest thing to `text` that expressions can use as a name. */
export function toName(text: string): string {
  const parts = text.normalize('NFC').split(/[^\p{L}\p{M}\p{Nd}_₀-₉]+/u);
  const joined = parts.filter((part) => part !== '').join('_');
  return isName(joined) ? joined : `_${joined}`;
}

/** Hands out names. With `reserved` they must be fit for expressions; without, any text will do. */
export class Namespace {
  private readonly owners = new Map<string, Path>();

  constructor(
    private readonly checker: Checker,
    private readonly reserved?: Reserved,
    /** What stands before these names when they are listed as broken. */
    private readonly prefix = '',
  ) {}

  /** Reads each entry of a mapping. An entry with a bad name, or for which `read` gives nothing, is left out. */
  section<T>(
    value: unknown,
    path: Path,
    read: (entry: unknown, path: Path, name: string) => T | undefined,
    limit: number = LIMITS.entries,
  ): Map<string, T> {
    const given = this.checker.mapping(value, path, 'Give each entry a name, written name: value.');
    const entries = Object.entries(given ?? {}).filter(([, entry]) => entry !== undefined);
    const tooMany = entries.length > limit;
    if (tooMany) {
      const cause = `There are ${formatCount(entries.length)} entries, and the limit is ${formatCount(limit)}.`;
      this.checker.fail(path, cause, 'Simplify the model, or split it into several problems.');
    }
    const section = new Map<string, T>();
    for (const [written, entry] of entries) {
      const name = written.normalize('NFC');
      const claimed = !tooMany && this.claim(name, [...path, name]);
      const result = tooMany ? undefined : read(entry, [...path, name], name);
      if (claimed && result !== undefined) section.set(name, result);
      else if (!this.reserved?.has(name)) this.leaveOut(name);
    }
    return section;
  }

  private leaveOut(name: string): void {
    if (this.reserved !== undefined) this.checker.broken.add(this.prefix + name);
  }

  private claim(name: string, path: Path): boolean {
    const fault = this.faultOf(name);
    if (fault !== undefined) this.checker.fail(path, ...fault);
    else this.owners.set(name, path);
    return fault === undefined;
  }

  private faultOf(name: string): [cause: string, remedy: string] | undefined {
    const meaning = this.reserved?.get(name);
    const owner = this.owners.get(name);
    if (meaning !== undefined) return [`The name "${name}" is reserved for ${meaning}.`, 'Choose another.'];
    // Results are plain objects keyed by name, where such a key would collide with a built-in property.
    if (name in Object.prototype) return [`The name "${name}" is reserved by JavaScript.`, 'Choose another.'];
    if (owner !== undefined) {
      const cause = `Duplicate name ${quote(name)}: it is already used under "${owner.slice(0, -1).join('.')}".`;
      const shared =
        'Parameters, bodies, joints, drivers, forces, contacts, states, curves, data, cases and outputs share one set of names.';
      return [
        cause,
        this.prefix === '' && this.reserved ? `Rename one of them. ${shared}` : 'Rename one of them.',
      ];
    }
    if (this.reserved === undefined || isName(name)) return undefined;
    const remedy =
      colonHint(name) ?? `Use letters, digits and _, with no digit first, as in ${quote(toName(name))}.`;
    return [`${quote(name)} cannot be a name.`, remedy];
  }
}

/** Turns the file's names into names that expressions can use, each different from the others. */
import { RESERVED_NAMES, RESERVED_POINTS, toName } from '../../format/names.js';

const LONGEST = 100;
/** YAML gives the first three a meaning of their own, and conditions use the others. */
const KEYWORDS = /^(null|true|false|and|or|not|inf)$/i;

export class Names {
  private readonly taken: Set<string>;
  private readonly counts = new Map<string, number>();

  constructor(scope: 'problem' | 'body') {
    this.taken = new Set((scope === 'problem' ? RESERVED_NAMES : RESERVED_POINTS).keys());
  }

  /** The name nearest to `wanted`. If that is taken, it gets the word `kind`, and then a number. */
  claim(wanted: string, kind: string): string {
    const plain = toName(wanted.slice(0, LONGEST));
    let name = plain;
    while (this.taken.has(name) || name in Object.prototype || KEYWORDS.test(name)) {
      const count = (this.counts.get(`${plain} ${kind}`) ?? 0) + 1;
      this.counts.set(`${plain} ${kind}`, count);
      name = `${plain}_${kind}${count > 1 ? count : ''}`;
    }
    this.taken.add(name);
    return name;
  }
}

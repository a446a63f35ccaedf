/** Finds the name that was probably meant. */

/** These keep a refusal quick, however many names are wrong. */
const LONGEST_NAME = 64;
const MOST_CANDIDATES = 2000;

/** The candidate nearest to `name`, if it is near enough to be a slip of the hand. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const typed = fold(name);
  const allowed = Math.min(3, Math.floor((typed.length + 1) / 3));
  let best: string | undefined;
  let least = Infinity;
  let count = 0;
  for (const candidate of candidates) {
    if (++count > MOST_CANDIDATES) break;
    const slips = slipsBetween(typed, fold(candidate), allowed);
    if (slips < least && candidate !== name) [best, least] = [candidate, slips];
  }
  return best;
}

/** A remedy for an unknown name: the likely one, or else the choices. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const choices = [...candidates];
  const likely = didYouMean(name, choices);
  if (likely !== undefined) return `Did you mean "${likely}"?`;
  if (choices.length === 0) return 'None is defined; add it.';
  const shown = choices.slice(0, 16).join(', ');
  return `Use one of: ${shown}${choices.length > 16 ? ', …' : '.'}`;
}

/** Users' text for a message: in quotes, on one line, and cut short if it is long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** Drops what people do not count as a difference: case, accents and word separators. */
function fold(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/[\p{M}_\- ]/gu, '')
    .toLowerCase();
}

/** Infinity if the two are too far apart. A word cut short or run on counts as a large slip. */
function slipsBetween(typed: string, known: string, allowed: number): number {
  if (Math.abs(typed.length - known.length) <= allowed) {
    const edits = editDistance(typed, known, allowed);
    if (edits <= allowed) return edits;
  }
  const shareStem = typed.startsWith(known) || known.startsWith(typed);
  return shareStem && Math.min(typed.length, known.length) >= 3 ? allowed + 1 : Infinity;
}

/**
 * The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
 * It gives up once they must be more than `most`.
 */
function editDistance(a: string, b: string, most: number): number {
  let twoBack: number[] = [];
  let previous: number[] = [];
  for (let j = 0; j <= b.length; j++) previous.push(j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replace = previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(replace, previous[j] + 1, row[j - 1] + 1, swapped ? twoBack[j - 2] + 1 : Infinity);
    }
    if (row.every((edits) => edits > most)) return Infinity;
    [twoBack, previous] = [previous, row];
  }
  return previous[b.length];
}

/** Wording that the analyses' failures share. */

const MOST_LISTED = 8;

/** `"a", "b" and "c"`, cut short if there are many. */
export function listed(names: readonly string[]): string {
  const quoted = names.slice(0, MOST_LISTED).map((name) => `"${name}"`);
  const last = names.length > MOST_LISTED ? `${names.length - MOST_LISTED} more` : quoted.pop();
  return quoted.length > 0 ? `${quoted.join(', ')} and ${last}` : (last ?? 'its joints');
}

export function atTime(t: number): string {
  return `t = ${Number(t.toPrecision(6))}`;
}

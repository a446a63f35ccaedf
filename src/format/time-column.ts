/** Which column of a table is the time, by the names and units that programs and loggers give it. */

export interface ColumnName {
  /** Fit for expressions, so `Time ms` is `Time_ms`. */
  name: string;
  /** A unit that was set apart from the name, as by brackets. */
  unit?: string;
}

export interface TimeUnit {
  symbol: string;
  word: string;
  seconds: number;
}

const SECOND = 's|se[ckg]s?|se[ckg][ou]nd[eo]?[ns]?|с|秒';
const UNITS: [spellings: string, unit: TimeUnit][] = [
  [SECOND, { symbol: 's', word: 'seconds', seconds: 1 }],
  [`(?:m|mill?i|м|毫|ミリ)(?:${SECOND})`, { symbol: 'ms', word: 'milliseconds', seconds: 1e-3 }],
  [`(?:[uµμ]|mi[ck]ro|мк|微)(?:${SECOND})`, { symbol: 'µs', word: 'microseconds', seconds: 1e-6 }],
  [`(?:n|nano)(?:${SECOND})`, { symbol: 'ns', word: 'nanoseconds', seconds: 1e-9 }],
  ['mins?|minut[eo][ns]?', { symbol: 'min', word: 'minutes', seconds: 60 }],
  ['h|hrs?|hours?', { symbol: 'h', word: 'hours', seconds: 3600 }],
];
const UNIT_PATTERNS = UNITS.map(([spellings]) => new RegExp(`^(?:in)?(?:${spellings})$`));
const ANY_UNIT = UNITS.map(([spellings]) => spellings).join('|');

const TIME = 'time|zeit|temps|tiempo|tempo|tijd|tid|czas|čas|aika|время|时间|時間';
const QUALIFIER = '(?:elapsed|rel|relative|sim|simulation|run|log|test|mess)';
/** These patterns see a name in lower case and without its `_`. Their group is the unit. */
const WORD_FOR_TIME = new RegExp(`^(?:${QUALIFIER}?(?:${TIME})${QUALIFIER}?|elapsed)(?:in)?(${ANY_UNIT})?$`);
const TIMESTAMP = new RegExp(`^(?:timestamp|zeitstempel|xvalue)(?:in)?(${ANY_UNIT})?$`);
const LETTER_T = new RegExp(`^t(?:in)?(${ANY_UNIT})$`);
const UNIT_ALONE = /^(secs?|seconds?|msec|(?:milli|micro)(?:s|seconds?))$/;

function fold(text: string): string {
  return text.toLowerCase().replace(/[\s_.-]/g, '');
}

/** The patterns for a name, the surest first. `T` may be a torque and `t_min` a thickness, so they are not here. */
const NAMES: ((name: string) => boolean)[] = [
  (name) => name === 't',
  (name) => name.toLowerCase() === 'time',
  (name) => WORD_FOR_TIME.test(fold(name)) || (/^t_(?!min|h)/.test(name) && LETTER_T.test(fold(name))),
  (name) => UNIT_ALONE.test(fold(name)) || TIMESTAMP.test(fold(name)),
];

export function isTimeName(name: string): boolean {
  return NAMES.some((fits) => fits(name));
}

/** The column whose name says most surely that it is the time. */
export function namedTime<T extends ColumnName>(columns: readonly T[]): T | undefined {
  return NAMES.map((fits) => columns.find(({ name }) => fits(name))).find(Boolean);
}

/** The time of a table whose columns have no units. */
export function timeColumn(names: readonly string[]): string {
  return namedTime(names.map((name) => ({ name })))?.name ?? (names.includes('T') ? 'T' : names[0]);
}

function wordsOf(name: string): string[] {
  return name.split(/_|(?<=\p{Ll})(?=\p{Lu})/u);
}

/** Whether a word for time is part of the name, as in `Time_Plot_0`. */
export function mentionsTime(name: string): boolean {
  return isTimeName(name) || wordsOf(name).some((word) => isTimeName(word.replace(/\d+$/, '')));
}

/** The unit of time that a heading states: set apart, joined to a word for time, or as one of its words. */
export function timeUnitOf({ name, unit }: ColumnName): TimeUnit | undefined {
  const joined = [WORD_FOR_TIME, TIMESTAMP, LETTER_T].map((pattern) => pattern.exec(fold(name))?.[1]);
  // As a word of its own, "min" is more often a minimum.
  const words = wordsOf(name).filter((word) => !/^(min|h)$/i.test(word));
  const spellings = unit ? [unit] : [...joined, ...words.toReversed()];
  const unitOf = (text = ''): TimeUnit | undefined =>
    UNITS.find((_, i) => UNIT_PATTERNS[i].test(fold(text)))?.[1];
  return spellings.map(unitOf).find(Boolean);
}

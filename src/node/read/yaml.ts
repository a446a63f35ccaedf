/** Parses YAML, and JSON as a subset of it, within the limits and with messages in the user's terms. */
import {
  Composer,
  type CST,
  type Document,
  isScalar,
  Lexer,
  LineCounter,
  Parser,
  type YAMLError,
} from 'yaml';
import { type Diagnostic, InputError } from '../../errors.js';
import { formatCount, LIMITS } from '../../limits.js';
import { mask, unmask } from './mask.js';

export interface YamlFile {
  /** Its ranges are offsets into `text`. */
  document: Document.Parsed;
  text: string;
  /** The file, line and column of an offset. */
  at(offset: number): { file: string; line: number; column: number };
}

const OPTIONS = { schema: 'core', uniqueKeys: false, resolveKnownTags: false, merge: false } as const;
/** Spaces, separators and comments count too, so a value takes a few lexemes. */
const MOST_LEXEMES = 6 * LIMITS.values;
const LISTED_MISTAKES = 20;

const QUOTE_IT = 'If a value holds ": " or starts with a sign such as * or @, put it in quotes.';
const REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  BAD_INDENT: 'Close every bracket, and indent the entries of one section alike.',
  BLOCK_AS_IMPLICIT_KEY: `Give each key its own line, and indent the entries of one section alike. ${QUOTE_IT}`,
  BLOCK_IN_FLOW: 'Put a comma between entries, and no space after a leading minus.',
  MISSING_CHAR:
    'Close every quote and bracket, and write each entry as key: value, with a space after the colon.',
  MULTILINE_IMPLICIT_KEY: 'Write each entry as key: value, with a space after the colon.',
  BAD_DQ_ESCAPE: 'Write paths with /, or put them in single quotes.',
  TAG_RESOLVE_FAILED: 'Remove the tag; a problem file holds plain values only.',
};

export function tooManyValues(): Pick<Diagnostic, 'cause' | 'remedy'> {
  return {
    cause: `The file passes the limit of ${formatCount(LIMITS.values)} values, with its aliases written out.`,
    remedy: 'Keep long tables in data files, and use fewer aliases.',
  };
}

export function tooDeep(): Pick<Diagnostic, 'cause' | 'remedy'> {
  return {
    cause: `Lists and mappings are nested deeper than the limit of ${LIMITS.nesting} levels.`,
    remedy: 'Look for unclosed brackets, or an alias inside its own anchor.',
  };
}

export function parseYaml(text: string, file: string): YamlFile {
  // The library makes an Error for each slip. In a file that is not YAML, their stack traces take most of the time.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return onlyDocument(text, file);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function onlyDocument(text: string, file: string): YamlFile {
  const lines = new LineCounter();
  const at: YamlFile['at'] = (offset) => {
    const { line, col } = lines.linePos(offset);
    return { file, line, column: col };
  };
  const documents = new Composer(OPTIONS).compose(tokens(mask(text), lines, at), true, text.length);
  let document: Document.Parsed | undefined;
  for (const next of documents) {
    const mistakes = syntaxMistakes(next, text, at);
    if (mistakes.length > 0) throw new InputError(mistakes);
    if (next.contents === null || (isScalar(next.contents) && next.contents.value === null)) continue;
    if (document !== undefined) {
      const cause = 'A second YAML document starts here.';
      throw new InputError([
        { path: [], ...at(next.range[0]), cause, remedy: 'Remove the "---" or "..." line.' },
      ]);
    }
    document = next;
  }
  if (document !== undefined) return { document, text, at };
  const remedy = 'Describe the mechanism in it; "linkgrad init" writes an example.';
  throw new InputError([{ path: [], ...at(0), cause: 'The file is empty.', remedy }]);
}

/** Feeds the parser one lexeme at a time, to stop at a limit before the memory is spent. */
function* tokens(text: string, lines: LineCounter, at: YamlFile['at']): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    const deep = parser.stack.length > LIMITS.nesting + 2;
    if (deep || ++count > MOST_LEXEMES) {
      throw new InputError([{ path: [], ...at(parser.offset), ...(deep ? tooDeep() : tooManyValues()) }]);
    }
  }
  yield* parser.end();
}

/** One mistake for each line. A tab upsets the lines after it, so tabs are reported by themselves. */
function syntaxMistakes(document: Document.Parsed, text: string, at: YamlFile['at']): Diagnostic[] {
  const tags = document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED');
  const errors = [...document.errors, ...tags];
  if (errors.length === 0) return [];
  const tabs = /^\s*\{/.test(text) ? [] : [...text.matchAll(/^ *\t(?=[ \t]*[^\s#])/gm)];
  const mistakes = tabs.slice(0, LISTED_MISTAKES).map(({ 0: indent, index }) => ({
    path: [],
    ...at(index + indent.length - 1),
    cause: 'This line is indented with a tab, which YAML does not allow.',
    remedy: 'Replace tabs with spaces.',
  }));
  if (mistakes.length > 0) return mistakes;
  for (const { pos, code, message } of errors) {
    const place = at(pos[0]);
    if (mistakes.length === LISTED_MISTAKES || mistakes.some(({ line }) => line === place.line)) continue;
    const cause = `This is not valid YAML or JSON: ${unmask(message).split('\n')[0].slice(0, 160)}.`;
    mistakes.push({
      path: [],
      ...place,
      cause,
      remedy: REMEDIES[code] ?? `Check the brackets and the indentation. ${QUOTE_IT}`,
    });
  }
  return mistakes;
}

/** Results go to standard output, and everything else to standard error. */

let printedJson = false;

/** Control characters in users' text would act on the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}

/** Standard output is one object, so an error that follows the result adds nothing to it. */
export function printJsonOnce(value: object): void {
  if (!printedJson) process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
  printedJson = true;
}

/** Prints the result as JSON, or else the blocks of text with a blank line between them. */
export function printResult(
  flags: { json?: boolean },
  result: object,
  blocks: () => (string | undefined)[],
): void {
  if (flags.json) printJsonOnce(result);
  else process.stdout.write(`${printable(blocks().filter(Boolean).join('\n\n'))}\n`);
}

export function printMessage(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) printMessage(`warning: ${warning}`);
}

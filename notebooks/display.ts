/** Plots, tables and text for the Deno kernel. */

/** The kernel may report a cell as done before its last output is sent, and that output is then lost. */
const MILLISECONDS_TO_SEND = 250;

async function display(type: string, content: string): Promise<void> {
  await Deno.jupyter.display({ [type]: content }, { raw: true });
  await new Promise((resolve) => setTimeout(resolve, MILLISECONDS_TO_SEND));
}

export function show(svg: string): Promise<void> {
  return display('image/svg+xml', svg);
}

export function showText(markdown: string): Promise<void> {
  return display('text/markdown', markdown);
}

function cellText(cell: string | number): string {
  if (typeof cell === 'string' || Number.isInteger(cell)) return String(cell);
  return Math.abs(cell) < 1e-3 ? cell.toExponential(1) : cell.toPrecision(3);
}

export function showTable(header: string[], rows: (string | number)[][]): Promise<void> {
  const lines = [header, header.map(() => '---'), ...rows];
  return showText(lines.map((row) => `| ${row.map(cellText).join(' | ')} |`).join('\n'));
}

const REPORT = ['report.html', 'results.csv', 'results.mat'];

/** What each command writes with `--out`, besides result.json. */
const OUTPUTS = {
  check: ['report.html'],
  modes: ['report.html'],
  simulate: REPORT,
  gradient: REPORT,
  gradcheck: REPORT,
  optimize: ['optimized.yaml', ...REPORT],
};

export type CommandName = keyof typeof OUTPUTS;

export function outputNames(command: CommandName): string[] {
  return ['result.json', ...OUTPUTS[command]];
}

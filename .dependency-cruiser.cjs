/** The layers of src/, from the top. A layer imports only from its own row and the rows below. */
const layers = [
  ['cli'],
  ['node'],
  ['report'],
  ['study'],
  ['problem'],
  ['stages'],
  ['singular'],
  ['mechanics'],
  ['model'],
  ['import'],
  ['format'],
  ['ode', 'optimize'],
  ['kernel'],
  ['linalg'],
  ['expr'],
];

const folders = (names) => `^src/(${names.join('|')})/`;

const downwardOnly = layers.slice(1).map((row, i) => ({
  name: `${row.join('-')}-imports-downward`,
  severity: 'error',
  from: { path: folders(row) },
  to: { path: folders(layers.slice(0, i + 1).flat()) },
}));

module.exports = {
  forbidden: [
    ...downwardOnly,
    {
      name: 'core-is-free-of-node',
      severity: 'error',
      from: { path: '^src/', pathNot: folders(['cli', 'node']) },
      to: { dependencyTypes: ['core'] },
    },
    {
      name: 'no-cycles',
      severity: 'error',
      from: {},
      to: { circular: true },
    },
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};

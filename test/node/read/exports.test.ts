import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatDiagnostic, InputError } from '../../../src/errors.js';
import { validate } from '../../../src/format/validate.js';
import { optimizedFile } from '../../../src/node/output/optimized-file.js';
import { readProblem } from '../../../src/node/read/problem.js';
import { mutated } from '../../mutate.js';
import { refusal, scratch } from './files.js';
import { PENDULUM } from './pendulum.js';
import { sheetOf, workbook } from './workbook.js';

const write = scratch();

/** The table as the model gets it. Its times must survive in a plain copy, as a worker receives one. */
async function read(content, entry = 'd.csv') {
  write('d.csv', content);
  const definition = await readProblem(write('p.yaml', `data:\n  d: ${entry}`));
  const { spec, errors, warnings } = validate(definition);
  if (errors.length > 0) throw new InputError(errors);
  const { times, columns } = spec.data.get('d');
  if (columns.size > 0) expect(validate(structuredClone(definition)).spec.data.get('d').times).toEqual(times);
  return { times, ...Object.fromEntries(columns), warnings: warnings.map(formatDiagnostic) };
}

const messageOf = async (...args) => (await refusal(() => read(...args))).message;

describe('the column of times', () => {
  test.each([
    ',time_s,x',
    'Sample,Time_s,x',
    'Frame,Zeit (s),x',
    '"","t_sec","x"',
    'n,ElapsedTime,x',
    'n,Time in s,x',
    'n,seconds,x',
    'Frame,Dauer [s],x',
    'T,time_s,x',
    't (°C),Temps (s),x',
    'Timestamp,SimTime,x',
    'N°,Time (s) Run #1,x',
  ])('is the second of %s', async (header) => {
    expect(await read(`${header}\n0,0,1.2\n1,0.02,1.1\n`)).toMatchObject({
      times: [0, 0.02],
      x: [1.2, 1.1],
      warnings: [],
    });
  });

  test('is the elapsed time beside a time of day', async () => {
    expect((await read('Time,Elapsed (s),x\n9:00:01,0,1\n9:00:02,1,2\n')).times).toEqual([0, 1]);
  });

  test.each([
    'travel,t_min\n-20,1\n0,2',
    'lift (mm),x\n0,1\n1,2',
    'load (N),x\n0,1\n1,2',
    'time,x\n0,1\n1,2',
    'x_min,v_ms\n2,1\n4,2',
  ])('is the first of %j, with no warning', async (text) => {
    const first = text.split('\n').slice(1).map(parseFloat);
    expect(await read(text)).toMatchObject({ times: first, warnings: [] });
  });

  test.each([
    ',x\n0,1\n1,2',
    'Frame,x\n40,1\n42,2',
    'step,x\n0,1\n10,2',
    'Messpunkt,x\n7,1\n8,2',
    'Sample [-],x\n0,1\n5,2',
    'Time (frames),x\n0,1\n5,2',
  ])('gets a warning in %j, where it counts the rows', async (text) => {
    expect((await read(text)).warnings).toEqual([expect.stringMatching(/count the rows.*time: /)]);
  });

  test.each([
    ...[
      'time_ms',
      't_ms',
      'Time ms',
      'millis',
      'millis()',
      'timeMs',
      't/ms',
      'Zeit (in ms)',
      'Time (msec)',
      'Time (ms) Run #1',
      'ms_since_start',
      'Время (мс)',
    ].map((name) => [name, 0.001]),
    ...['time_us', 'Time [µs]', 'micros', 'timestamp_microseconds'].map((name) => [name, 0.000001]),
    ['Time_min', 60],
  ])('gets a warning as %s, whose remedy gives seconds', async (name, factor) => {
    const text = `${name},x\n0,1\n500,2\n`;
    const { warnings } = await read(text);
    expect(warnings).toEqual([expect.stringMatching(/times are in/)]);
    const mended = await read(text, /\{ file.*\}/.exec(warnings[0])[0]);
    expect(mended.times[1]).toBeCloseTo(500 * factor, 12);
    expect(mended.warnings).toEqual([]);
  });
});

describe('a column in degrees', () => {
  test.each(['t,Theta [deg]', 't,theta (°)', 't,theta_deg', 't,theta\ns,deg'])(
    'draws a warning as %j',
    async (header) => {
      expect((await read(`${header}\n0,1\n`)).warnings).toEqual([expect.stringMatching(/in degrees.*scale/)]);
    },
  );

  test('is not a temperature, or a word that only contains "deg"', async () => {
    expect((await read('t,Oil (°C),degradation\n0,1,2\n')).warnings).toEqual([]);
  });
});

describe('the long form', () => {
  test('states the time and the factors', async () => {
    const entry = '{ file: d.csv, time: frame, scale: { time: 1 / 10, "Angle (deg)": deg, t: 2 } }';
    expect(await read('Angle (deg),Frame,t\n180,3,5\n,7,4\n', entry)).toEqual({
      times: [0.3, 0.7],
      Angle: [Math.PI, NaN],
      t_: [10, 8],
      warnings: [],
    });
  });

  test('states the time at which the run starts', async () => {
    const entry = '{ file: d.csv, start: 1700000000000, scale: { time: 0.001 } }';
    expect((await read('time_ms,x\n1700000000000,1\n1700000000020,2\n', entry)).times).toEqual([0, 0.02]);
  });

  test('states the sheet, which messages name', async () => {
    const book = workbook(sheetOf(['t', 'x'], [1, 1], [0, 2]), sheetOf(['t', 'x'], [0, 3], [1, 4]));
    expect(await read(book, '{ file: d.csv, sheet: S1 }')).toMatchObject({ x: [3, 4], warnings: [] });
    expect(await messageOf(book)).toMatch(/Sheet "S0": The time 0 in row 3 is out of order/);
    expect(await messageOf(book, '{ file: d.csv, sheet: Data }')).toMatch(/no sheet "Data".*S0, S1/);
  });

  test.each([
    ['tme: t', /p\.yaml:2:21: .*Unknown key "tme". Did you mean "time"/],
    ['time: stamp', /no column "stamp".*t, x/],
    ['scale: { y: 2 }', /scale\.y: The file has no column "y"/],
    ['scale: { x: k }', /"k" is not a constant/],
    ['scale: { x: 0 }', /factor is zero/],
    ['start: 1 / 0', /start: The value is not finite/],
    ['scale: 2', /Give each column its factor/],
    ['sheet: A', /text, which has no sheets/],
  ])('refuses %s', async (key, message) => {
    const found = await messageOf('t,x\n0,1\n', `{ file: d.csv, ${key} }`);
    expect(found).toMatch(message);
    expect(found).not.toMatch(/has not been read/);
  });

  test('keeps leading to its file from optimized.yaml', async () => {
    write('d.csv', 't,x\n0,1\n');
    const text = `${PENDULUM}data: { d: { file: d.csv, time: t } }\n`;
    const file = write('p.yaml', text);
    const { text: moved } = optimizedFile(
      { file, text, definition: await readProblem(file) },
      {},
      `${file}/../..`,
    );
    expect(moved).toMatch(/file: linkgrad-\w+\/d\.csv, time: t/);
  });
});

const labView = (columns, ...segments) =>
  `LabVIEW Measurement\t\nWriter_Version\t2\nX_Columns\t${columns}\nDate\t2026/03/02\n***End_of_Header***\n${segments.join('')}`;
const segment = (start, rows) =>
  `\t\nChannels\t2\nSamples\t2\t2\nY_Unit_Label\tm\tm\nX0\t${start}\t${start}\nDelta_X\t0,5\t0,5\n***End_of_Header***\n${rows}\n`;
const NAMES = 'X_Value\tx\tload cell\tComment';
const REPEATED = 'X_Value\tx\tX_Value\ty\tComment';

const EXPORTS = [
  ['LabVIEW', labView('One', segment(0, `${NAMES}\n0,000\t1,500\t7\tgo\n0,500\t2,500\t7`)), 'x'],
  [
    'LabVIEW with commas',
    labView('One', segment(0, `${NAMES}\n0\t1.5\t7\n0.5\t2.5\t7`)).replaceAll('\t', ','),
    'x',
  ],
  ['LabVIEW with no times', labView('No', segment(0, `${NAMES}\n\t1,5\t7\n\t2,5\t7`)), 'x'],
  [
    'LabVIEW in segments',
    labView('No', segment(0, `${NAMES}\n\t1,5\t7`), segment('0,5', `${NAMES}\n\t2,5\t7`)),
    'x',
  ],
  [
    'LabVIEW with times for each channel',
    labView('Multi', segment(0, `${REPEATED}\n0\t1,5\t0\t7\n0,5\t2,5\t0,5\t7`)),
    'x',
  ],
  ['Keysight', 'x-axis,1,2\nsecond,Volt,Volt\n+0.0E+00,+7E+00,+1.5E+00\n+5.0E-01,+7E+00,+2.5E+00\n', '_2'],
  ['Rigol', 'X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-5e-01,5e-01\n1,7,1.5,\n2,7,2.5,\n', 'CH2'],
  ['Tektronix TDS', 'Record Length,2.0e+00,,  0.000,  1.50,\nSource,CH2,,  0.500,  2.50,\n', 'CH2'],
  ['Tektronix MSO', 'Model,MSO2\nRecord Length,2\nGating,0,100\n\nTIME,CH1,CH2\n0,7,1.5\n0.5,7,2.5\n', 'CH2'],
  [
    'Siglent',
    'Record Length,Analog:2\nSample Interval,0.5\nSource,CH1,CH2\nSecond,Volt,Volt\n0,7,1.5\n0.5,7,2.5\n',
    'CH2',
  ],
  ['Rigol DHO', 'CH1V,CH2V,t0 =0.0e+00, tInc = 5.0e-01,\n7,1.5,,\n7,2.5,,\n', 'CH2V'],
  [
    'Tektronix TBS',
    'Record Length,2,,0,7,,Record Length,2,,0,1.5\nSource,CH1,,0.5,7,,Source,CH2,,0.5,2.5\n',
    'CH2',
  ],
  ['pandas with two header rows', ',hip,hip,knee\n,x,y,x\ntime,,,\n0,7,7,1.5\n0.5,7,7,2.5\n', 'knee_x'],
  ['a testing machine', 'Results\n,Load,Modulus\n1,12.5,200\n\nTime,Load\n(s),(N)\n0,1.5\n0.5,2.5\n', 'Load'],
  ['TRC', 'Rate\tFrames\n2\t2\nFrame#\tTime\tknee\n\t\tX1\tY1\n1\t0\t7\t1.5\n2\t0.5\t7\t2.5\n', 'Y1'],
  [
    'OptiTrack',
    ',Name,hip,knee\n,ID,A1,B2\n,,Position,Position\nFrame,Time (Seconds),X,X\n0,0,7,1.5\n1,0.5,7,2.5\n',
    'knee_X',
  ],
  ['PicoScope', 'Time;Channel A\n(s);(V)\n\n0,0;1,5\n0,5;2,5\n', 'Channel_A'],
  [
    'Tracker',
    '#multi:\n\tmass A\t\tmass B\t\t\nt\tx\ty\tx\ty\n0.0\t7\t7\t1.5\t7\n0.5\t7\t7\t2.5\t7\n',
    'mass_B_x',
  ],
  [
    'DeepLabCut',
    'scorer,net,net,net,net\nbodyparts,hip,hip,knee,knee\ncoords,x,y,x,y\n0,7,7,7,1.5\n0.5,7,7,7,2.5\n',
    'knee_y',
  ],
];

describe('exports', () => {
  test.each(EXPORTS)('%s', async (_, text, column) => {
    expect(await read(text)).toMatchObject({ times: [0, 0.5], [column]: [1.5, 2.5], warnings: [] });
  });

  test('channels with times of their own are read one at a time', async () => {
    const text = labView('Multi', segment(0, `${REPEATED}\n0\t1\t0\t7\n0,5\t2\t0,25\t8`));
    expect(await messageOf(text)).toMatch(/"X_Value" and "X_Value_2" hold different times/);
    expect((await read(text, '{ file: d.csv, time: X_Value_2 }')).times).toEqual([0, 0.25]);
  });

  test('numbered columns of times draw a warning where they differ', async () => {
    const { warnings } = await read('Time - Plot 0,a,Time - Plot 1,b\n0,1,0,2\n0.5,1,0.25,2\n');
    expect(warnings).toEqual([expect.stringMatching(/"Time_Plot_0" and "Time_Plot_1" hold different times/)]);
  });

  test("R's write.table has row numbers without a name, and NA", async () => {
    expect(await read('"time" "x"\n"1" 0 1.5\n"2" 0.5 NA\n')).toMatchObject({
      times: [0, 0.5],
      x: [1.5, NaN],
      warnings: [expect.stringMatching(/has NA, first in row 3/), expect.stringMatching(/a row number/)],
    });
  });

  test('a LabVIEW file without names is refused for that', async () => {
    expect(await messageOf(labView('One', '0\t1\n'))).toMatch(/does not name its channels/);
  });

  test('a damaged export or entry gives a table or an InputError', async () => {
    const texts = mutated(
      EXPORTS.map(([, text]) => text),
      [...',\t\n"#(', 'X_Value', 'NaN'],
    );
    const entries = mutated(
      ['{ file: d.csv, time: x, scale: { t: 1 / 2 }, <<: [{ sheet: a }] }'],
      [...'{}[]:,*&', 'null'],
    );
    const input = fc.oneof(fc.tuple(texts), fc.tuple(fc.constant('t,x\n0,1\n'), entries));
    const property = fc.asyncProperty(input, async (args) => {
      const outcome = await read(...args).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
      else expect(outcome.times.every(Number.isFinite)).toBe(true);
    });
    await fc.assert(property, { seed: 8, numRuns: 400 });
  });
});

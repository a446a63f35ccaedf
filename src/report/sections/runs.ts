/** The switch between load cases or modes, and the tables that go with runs. */
import type { ModesResult } from '../../problem/types.js';
import { formatNumber, inUnit, withUnit } from '../format.js';
import { card, note, notice, section, table, wideCard } from '../layout.js';
import { tag, type Content } from '../markup.js';
import { largestMovements } from '../movements.js';
import type { Recording } from '../record/recording.js';
import { isToBlame, runLabel, type Showing } from './showing.js';

const MOST_EVENTS = 40;
const MOST_MULTIPLIERS = 8;

export function runSwitch({ design, run }: Showing): Content {
  const { runs } = design.recording;
  if (runs.length < 2 && !run.name) return undefined;
  const choices = runs.map((each) => {
    const input = tag('input', { type: 'radio', name: 'run', value: each.name, checked: each === run });
    return tag('label', { class: each.failure && 'bad' }, input, runLabel(each), each.failure && ' (fails)');
  });
  return [!run.backdrop && tag('span', { class: 'note' }, 'Load case'), choices];
}

/** A run's failure is shown here only if the design's results do not need that run. Otherwise the page's head has it. */
export function runCaption({ design, run }: Showing): Content {
  return [
    run.caption && note(run.caption),
    run.failure && !isToBlame(design.recording, run) && notice('warning', run.failure),
  ];
}

/** A button sets the time of the animation. */
export function eventsSection({ run: { events } }: Showing): Content {
  if (events.length === 0) return undefined;
  const hasImpulses = events.some(({ impulse }) => impulse !== undefined);
  const rows = events
    .slice(0, MOST_EVENTS)
    .map(({ time, element, kind, impulse }) => [
      tag('button', { type: 'button', class: 'link', 'data-time': time }, formatNumber(time)),
      element,
      kind,
      ...(hasImpulses ? [impulse === undefined ? '' : formatNumber(impulse, 4)] : []),
    ]);
  const list = table(['Time', 'Element', 'Event', ...(hasImpulses ? ['Impulse'] : [])], rows);
  const rest = events.length - rows.length;
  return section(
    'Events',
    tag(
      'div',
      { class: 'card events' },
      list,
      rest > 0 && note(`There are ${rest} more. "simulate --json" lists them all.`),
    ),
  );
}

export function casesCard({ runs, units }: Recording): Content {
  const labels = [...new Set(runs.flatMap(({ results }) => Object.keys(results)))];
  if (runs.length < 2 || labels.length === 0) return undefined;
  const rows = labels.map((label) => [
    withUnit(label, units[label]),
    ...runs.map(({ results }) => formatNumber(inUnit(results[label], units[label]))),
  ]);
  return (runs.length > 3 ? wideCard : card)(
    'Results in each case',
    table(['Name', ...runs.map(runLabel)], rows),
  );
}

export function modesCard({ modes }: ModesResult, animated: number): Content {
  const rows = modes.map((mode, i) => {
    const name = `Mode ${i + 1}`;
    return [
      i < animated ? tag('button', { type: 'button', class: 'link', 'data-run': name }, name) : name,
      mode.frequency,
      mode.omega,
      formatNumber(mode.dampingRatio, 4),
      largestMovements(mode)
        .map((each) => `${each.name} ${formatNumber(each.size, 2)}`)
        .join(', '),
    ];
  });
  return wideCard(
    'Natural frequencies',
    table(['', 'Frequency', 'Omega', 'Damping ratio', 'Largest movements'], rows),
    note('With time in seconds, frequency is in Hz and omega in rad/s. Both are undamped.'),
    modes.length > animated && note(`The first ${animated} modes are animated.`),
  );
}

export function cycleCard({ runs }: Recording): Content {
  return runs.map((run) => {
    if (!run.cycle) return undefined;
    const { period, multipliers } = run.cycle;
    const rows = multipliers
      .slice(0, MOST_MULTIPLIERS)
      .map(({ re, im, magnitude }) => [
        formatNumber(re, 4) + (im === 0 ? '' : ` ${im < 0 ? '−' : '+'} ${formatNumber(Math.abs(im), 4)} i`),
        formatNumber(magnitude, 4),
      ]);
    return card(
      `Steady cycle of period ${formatNumber(period)}${runs.length > 1 ? `, ${runLabel(run)}` : ''}`,
      table(['Floquet multiplier', 'Magnitude'], rows),
      note('A disturbance is multiplied by these in each cycle. It dies away if all magnitudes are below 1.'),
    );
  });
}

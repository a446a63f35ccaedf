/** The style sheet of every report. */
import { FAINT, FONT, GRID, INK, MUTED, paletteColor } from './svg.js';

export const STYLE = `
:root { --ink: ${INK}; --muted: ${MUTED}; --faint: ${FAINT}; --rule: ${GRID}; --accent: ${paletteColor(0)};
  --border: #d9dfe5; --good: #17724f; --bad: #b3261e; --warning: #8a5a00; color-scheme: light; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; background: #f5f7f9; color: var(--ink); font: 14px/1.45 ${FONT}; }
header, main, footer { max-width: 1240px; margin: 0 auto; padding: 0 24px; }
header { padding-top: 26px; }
footer { padding-block: 24px; color: var(--muted); font-size: 12px; }
h1 { margin: 2px 0 0; font-size: 24px; line-height: 1.25; overflow-wrap: anywhere; }
h2 { margin: 26px 0 10px; font-size: 17px; }
h3 { margin: 2px 0 8px; font-size: 13px; font-weight: 600; overflow-wrap: anywhere; }
p { margin: 8px 0; }
.kind { margin: 0; color: var(--muted); font-size: 12px; letter-spacing: .06em; text-transform: uppercase; }
.note, figcaption { color: var(--muted); font-size: 12px; overflow-wrap: anywhere; }
figcaption { padding: 4px 4px 0; }
.good { color: var(--good); } .bad { color: var(--bad); } .warning { color: var(--warning); }
.notice { margin: 12px 0 0; padding: 8px 12px; border-left: 3px solid; border-radius: 3px; overflow-wrap: anywhere;
  white-space: pre-line; }
.notice.good { background: #e6f4ed; } .notice.bad { background: #fdecea; } .notice.warning { background: #fff4dc; }

.card, .facts div { min-width: 0; margin: 0; padding: 12px 14px; background: #fff; border: 1px solid var(--border);
  border-radius: 8px; }
.cards { display: grid; gap: 14px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 370px), 1fr)); }
section > .cards:first-child { margin-top: 14px; }
.cards > .wide { grid-column: 1 / -1; }
figure svg { display: block; min-width: min(100%, 460px); max-width: 100%; height: auto; margin: 0 auto; }
.facts { display: grid; gap: 14px; margin: 14px 0 0; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); }
.facts dt { color: var(--muted); font-size: 12px; overflow-wrap: anywhere; }
.facts dd { margin: 0; font-size: 20px; font-weight: 600; overflow-wrap: anywhere; }
.facts dd.note { font-size: 12px; font-weight: 400; }

.table { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 0 5px 14px; border-top: 1px solid var(--rule); text-align: right; white-space: nowrap; }
thead th { border-top: 0; color: var(--muted); font-size: 12px; font-weight: 400; }
th:first-child, td:first-child { padding-left: 0; text-align: left; }
td .note { display: block; min-width: 160px; white-space: normal; text-align: left; }

@media (max-width: 600px) {
  header, main, footer { padding-inline: 10px; }
  h1 { font-size: 20px; }
  .card, .facts div { padding: 10px; }
  .cards, .facts { gap: 10px; }
  .facts dd { font-size: 17px; }
  th, td { padding-left: 9px; font-size: 12px; }
}
@media print {
  body { background: #fff; }
  .card { break-inside: avoid; }
  h2 { break-after: avoid; }
}
`;

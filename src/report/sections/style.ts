/** The rules that a report of one mechanism adds to the common style sheet. */

export const MECHANISM_STYLE = `
.stage { display: grid; gap: 14px; margin-top: 14px; grid-template-columns: minmax(0, 1fr); }
.stage:has(#live) { grid-template-columns: minmax(0, 1fr) 370px; }
.viewer { display: flex; flex-direction: column; gap: 8px; }
#view { position: relative; flex: auto; overflow: hidden; }
#view > svg { display: block; max-width: 100%; height: auto; margin: 0 auto; }
#view.scripted > :is(svg, canvas) { position: absolute; inset: 0; }
#view canvas { cursor: grab; }
#view .note { position: absolute; right: 0; bottom: 0; margin: 0; pointer-events: none; }
#runs { display: flex; flex-wrap: wrap; align-items: center; gap: 6px; font-size: 13px; }
#runs:empty, #caption:empty { display: none; }
#runs label { position: relative; padding: 3px 11px; border: 1px solid #c3ccd5; border-radius: 14px; cursor: pointer; overflow-wrap: anywhere; }
#runs input { position: absolute; inset: 0; width: 100%; height: 100%; margin: 0; opacity: 0; cursor: inherit; }
#runs label:has(:checked) { border-color: var(--accent); background: var(--accent); color: #fff; }
#runs label:has(:focus-visible) { outline: 2px solid var(--ink); }
#caption p { margin: 0; }
.stale #view, .stale .signal svg, .stale .signal output { opacity: .25; }
.key, #key { display: flex; flex-wrap: wrap; gap: 2px 14px; color: var(--muted); font-size: 12px; }
.key { justify-content: space-between; }
#key span, #compare { display: inline-flex; align-items: center; gap: 5px; overflow-wrap: anywhere; }
#compare input { margin: 0; accent-color: var(--muted); }
.key i { flex: none; width: 16px; height: 7px; border-radius: 4px; background: currentColor; }
.key i.line { height: 2px; }
.key i.cross { width: 9px; height: 9px; border-radius: 0; background: linear-gradient(currentColor 0 0) center / 1px 9px,
  linear-gradient(currentColor 0 0) center / 9px 1px; background-repeat: no-repeat; }

button, select, input { color: inherit; font: inherit; font-size: 13px; accent-color: var(--accent); }
button, select, input[type=number] { padding: 5px 10px; border: 1px solid #c3ccd5; border-radius: 5px; background: #fff; }
button:enabled:hover { border-color: var(--accent); cursor: pointer; }
button:disabled { opacity: .5; }
output { font-variant-numeric: tabular-nums; white-space: nowrap; }
#transport { display: flex; align-items: center; gap: 10px; padding-top: 10px; border-top: 1px solid var(--rule); }
#play { min-width: 66px; }
#time { flex: auto; min-width: 0; }
#clock { min-width: 72px; font-size: 13px; }
#speed { padding-inline: 4px; }

#live { display: flex; flex-direction: column; }
#live[aria-busy=true] :is(output, #readings) { opacity: .4; transition: opacity 0s .3s; }
.objective { display: flex; justify-content: space-between; align-items: baseline; margin: 0 0 6px; color: var(--muted); }
#objective { color: var(--ink); font-size: 20px; font-weight: 600; }
.variables { max-height: 360px; overflow-y: auto; }
.variable { display: grid; grid-template-columns: minmax(0, 1fr) 108px 84px; align-items: center; column-gap: 8px; }
.variables .variable { padding: 4px 0 3px; border-top: 1px solid var(--rule); font-size: 13px; }
.variable > :nth-child(3) { text-align: right; }
.variable .name, .signal h3 span { overflow: hidden; font-weight: 600; text-overflow: ellipsis; white-space: nowrap; }
.variable input[type=number] { padding: 1px 5px; appearance: textfield; }
.variable input:user-invalid { border-color: var(--bad); }
.variable input[type=range] { grid-column: 1 / -1; height: 16px; margin: 3px 0 0; }
.compact .variable { grid-template-columns: 84px minmax(0, 1fr) 86px 78px; column-gap: 6px; font-size: 12px; }
.compact .variable > :first-child { grid-area: 1 / 1; }
.compact .variable > :nth-child(2) { grid-area: 1 / 3; font-size: 12px; }
.compact .variable > :nth-child(3) { grid-area: 1 / 4; }
.compact .variable input[type=range] { grid-area: 1 / 2; margin: 0; }
.variable ::-webkit-inner-spin-button { display: none; }
#readings { max-height: 150px; margin-top: 4px; overflow-y: auto; }
#readings thead { display: none; }
#readings td { padding-block: 2px; font-size: 12px; }
.buttons { display: flex; flex-wrap: wrap; gap: 8px; margin: auto 0 0; padding-top: 10px; }
#optimize { min-width: 88px; border-color: var(--accent); background: var(--accent); color: #fff; }
#status { min-height: 18px; margin-bottom: 0; font-size: 12px; }

.signal h3 { display: flex; justify-content: space-between; gap: 12px; margin-bottom: 0; }
.signal output { color: var(--accent); }
.signal svg { width: 100%; min-width: 0; touch-action: pan-y; user-select: none; }
.signal .draggable { cursor: col-resize; }
.cards.small { grid-template-columns: repeat(auto-fill, minmax(min(100%, 250px), 1fr)); }
.events { max-height: 330px; overflow-y: auto; }
.events :is(th, td) { text-align: left; }
button.link { padding: 0; border: 0; background: none; color: var(--accent); }
.charts:has(> :nth-child(4):last-child) { grid-template-columns: repeat(auto-fit, minmax(min(100%, 460px), 1fr)); }
.range { display: grid; grid-template-columns: 62px minmax(70px, 1fr) 62px; align-items: center; gap: 6px; }
td:has(.range) { width: 55%; }
td .range span { display: inline; min-width: 0; font-size: 12px; text-align: right; white-space: nowrap; }
td .range span:last-child { text-align: left; }
.reached { font-weight: 600; }
.track { width: 100%; overflow: visible; }
.wide:has(.range) th:last-child { text-align: center; }

@media (max-width: 860px) { .stage:has(#live) { grid-template-columns: minmax(0, 1fr); } }
@media (max-width: 600px) {
  .range { grid-template-columns: 1fr 1fr; gap: 0; }
  .range .track { grid-area: 1 / 1 / 2 / 3; min-width: 84px; }
  td .range span { font-size: 10px; text-align: left; }
  td .range span:last-child { text-align: right; }
}
@media print { #transport, .buttons, #status { display: none; } }
`;

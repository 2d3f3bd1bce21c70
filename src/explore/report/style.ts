export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --ink: #1c2330; --soft: #626c7d; --line: #dfe3e9;
  --accent: #1f5fd1; --wash: #e8effc; --wall: #c8372d; --muted: #b4bbc6;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12161d; --card: #1b212b; --ink: #e4e8ef; --soft: #98a2b3; --line: #303948;
    --accent: #7fb0ff; --wash: #22324d; --wall: #ff7d73; --muted: #586274;
  }
}
* { box-sizing: border-box; }
body {
  margin: 0; padding: 18px 22px; background: var(--page); color: var(--ink);
  font: 13px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums;
}
h1 { margin: 0; font-size: 22px; overflow-wrap: anywhere; }
h2 { margin: 0; font-size: 14px; }
h3 { margin: 14px 0 4px; font-size: 12px; color: var(--soft); overflow-wrap: anywhere; }
p { margin: 4px 0; overflow-wrap: anywhere; }
header { display: flex; flex-wrap: wrap; gap: 8px 32px; justify-content: space-between; align-items: end; margin-bottom: 14px; }
.soft { color: var(--soft); }
.failure { color: var(--wall); }
.counts { display: flex; flex-wrap: wrap; gap: 4px 28px; color: var(--soft); }
.counts b { display: block; font-size: 20px; line-height: 1.2; color: var(--ink); }
main { display: grid; grid-template-columns: 210px minmax(0, 1fr) 370px; gap: 12px; align-items: start; }
.column { display: grid; gap: 12px; grid-template-columns: minmax(0, 1fr); }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(240px, 1fr)); gap: 12px; }
.pair > * { min-width: 0; }
.card { background: var(--card); border: 1px solid var(--line); border-radius: 8px; padding: 12px 14px; min-width: 0; }
#filters, #detail { position: sticky; top: 12px; max-height: calc(100vh - 24px); overflow: auto; }
.bar { display: flex; flex-wrap: wrap; gap: 6px 12px; align-items: center; margin-bottom: 4px; }
.bar h2 { margin-right: auto; }
label { color: var(--soft); white-space: nowrap; }
#filters label { display: block; color: inherit; }
select, input, button { font: inherit; color: var(--ink); accent-color: var(--accent); }
select, input[type=number], button {
  background: var(--card); border: 1px solid var(--line); border-radius: 5px; padding: 2px 6px; max-width: 150px;
}
button { cursor: pointer; }
button:hover:enabled { border-color: var(--accent); }
button:disabled { opacity: .4; cursor: default; }
.chips { display: flex; flex-wrap: wrap; gap: 4px; }
.chips button { min-width: 30px; max-width: 100%; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.chips [aria-pressed=true] { background: var(--accent); border-color: var(--accent); color: var(--card); }
.range { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 4px; }
.chart { cursor: crosshair; }
.chart svg { --plot-background: var(--card); font-family: inherit; }
.chart [aria-label$=grid] { stroke-opacity: .06; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 10px; color: var(--soft); font-size: 12px; }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: 4px; border-radius: 50%; vertical-align: -1px; }
.legend .ring { border: 1.5px solid var(--ink); }
.legend .diamond { border: 1.5px solid var(--ink); border-radius: 0; transform: rotate(45deg) scale(.85); }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 3px 6px; text-align: right; white-space: nowrap; max-width: 220px; overflow: hidden; text-overflow: ellipsis; }
th { color: var(--soft); font-weight: 500; border-bottom: 1px solid var(--line); }
th button { border: 0; padding: 0; background: none; color: inherit; }
th[aria-sort] { color: var(--accent); }
th[aria-sort=ascending] button::after { content: ' ▲'; }
th[aria-sort=descending] button::after { content: ' ▼'; }
#detail th, #detail td { padding: 1px 4px; max-width: 150px; }
#detail :is(th, td):first-child, #invalid :is(th, td) { text-align: left; padding-left: 0; }
#invalid td { white-space: normal; max-width: none; overflow-wrap: anywhere; vertical-align: top; }
#points tbody tr { cursor: pointer; }
#points tbody tr:hover, #points tr[aria-current=true] { background: var(--wash); }
tr.front td { font-weight: 600; }
tr.infeasible { color: var(--soft); }
.badge { padding: 1px 8px; border-radius: 10px; background: var(--wash); color: var(--accent); }
.badge.infeasible { color: var(--wall); }
pre { margin: 0 0 6px; padding: 8px; border-radius: 5px; background: var(--page); font-size: 12px; white-space: pre-wrap; overflow-wrap: anywhere; }
pre span { display: inline-block; }
@media (max-width: 1150px) {
  main { grid-template-columns: 200px minmax(0, 1fr); }
  #detail { grid-column: 2; position: static; max-height: none; }
}
@media (max-width: 760px) {
  main { grid-template-columns: minmax(0, 1fr); }
  #filters, #detail { grid-column: 1; position: static; max-height: none; }
}
`;

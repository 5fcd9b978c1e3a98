/** The charts take their colours from these variables too. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --line: #e1e4e9; --text: #1c2128; --muted: #59626e; --accent: #2563c9;
  --passed: #19773a; --refused: #c6262f; --waiting: #935f00; --unfinished: #667080; --review: #7647d1;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #0f1217; --card: #181c23; --line: #2d333d; --text: #e5e9ef; --muted: #9aa4b2; --accent: #6aa5ff;
    --passed: #4ec56f; --refused: #ff7b76; --waiting: #e3b341; --unfinished: #929cab; --review: #b794ff;
  }
}
.passed, .command, .fixed, .good { --tone: var(--passed); }
.failed, .refused, .critical, .high, .bad { --tone: var(--refused); }
.waiting, .unverified, .uncovered, .medium, .warn { --tone: var(--waiting); }
.judged, .running { --tone: var(--accent); }
.review { --tone: var(--review); }

* { box-sizing: border-box; }
body {
  --tone: var(--unfinished);
  max-width: 1114px; margin: 0 auto; padding: 20px 20px 60px; overflow-wrap: anywhere;
  background: var(--page); color: var(--text); font: 15px/1.5 system-ui, sans-serif;
}
h1 { margin: 0; font-size: 28px; }
h2 { margin: 26px 0 6px; font-size: 19px; }
h3 { margin: 0 0 8px; font-size: 14px; }
p { margin: 4px 0; }
a { color: var(--accent); }
nav { display: flex; flex-wrap: wrap; gap: 4px 20px; margin-top: 14px; font-size: 14px; }
.muted, .legend, dt, th { color: var(--muted); font-size: 13px; }
.card { margin: 8px 0; padding: 12px 16px; overflow: auto; background: var(--card); border: 1px solid var(--line); border-radius: 8px; }

.outcome { margin-top: 16px; border-left: 5px solid var(--tone); }
.outcome h2 { margin: 2px 0; color: var(--tone); }
.outcome ul { margin: 8px 0; padding-left: 20px; }
dl { display: flex; flex-wrap: wrap; gap: 8px 40px; margin: 10px 0 0; }
dd { margin: 0; font-size: 22px; font-weight: 600; }

.legend i { display: inline-block; width: 10px; height: 10px; margin: 0 5px 0 10px; border-radius: 2px; background: var(--tone); }
.legend .diamond { transform: rotate(45deg) scale(.85); }
svg { display: block; }
.wide svg { width: 100%; min-width: 760px; height: auto; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); gap: 0 12px; }
.pair svg { max-width: 100%; height: auto; }
.pair td, .pair th { overflow-wrap: normal; }

.graph { max-height: 800px; }
#zoom:checked ~ .graph svg { max-width: none; }
.graph svg { max-width: max(100%, 760px); height: auto; margin: auto; overflow: visible; font-size: 12px; }
.graph polyline { fill: none; stroke: var(--unfinished); stroke-width: 1.2; stroke-linejoin: round; }
.graph marker { fill: var(--unfinished); }
.graph rect { fill: color-mix(in srgb, var(--tone) 8%, var(--card)); stroke: var(--tone); }
.graph .skipped rect, .graph .blocked rect { stroke-dasharray: 4 3; }
.graph p { margin: 0; padding: 3px 7px; overflow: hidden; color: var(--text); white-space: nowrap; text-overflow: ellipsis; }
.graph b { color: var(--tone); }

table { width: 100%; border-collapse: collapse; font-size: 14px; }
th { font-weight: 500; text-align: left; white-space: nowrap; }
th, td { padding: 6px 14px 6px 0; vertical-align: top; }
td { border-top: 1px solid var(--line); white-space: pre-line; }
td:first-child { min-width: 90px; }
details th:first-child, #review th:first-child { width: 42%; }
details th:nth-child(2), #review th:nth-child(2) { width: 110px; }
details.card { margin: 6px 0; padding: 8px 16px; }
details div { scroll-margin-top: 60px; }
summary { cursor: pointer; }
summary .muted { float: right; margin: 2px 0 0 12px; }
.remark { padding-left: 10px; border-left: 3px solid var(--waiting); white-space: pre-line; }
.badge { padding: 1px 8px; border: 1px solid; border-radius: 10px; color: var(--tone); font-size: 12px; font-weight: 600; white-space: nowrap; }
@media print { .graph { max-height: none; } nav { display: none; } }
`;

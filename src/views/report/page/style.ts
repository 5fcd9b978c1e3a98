const COLOURS = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --line: #e1e4e9; --text: #1c2128; --muted: #59626e; --accent: #1f5cc0;
  --passed: #19773a; --refused: #c6262f; --waiting: #8a5a00; --unfinished: #626b7a; --review: #7647d1;
  --added: #e6f7ea; --added-word: #b4e8c0; --removed: #fdecec; --removed-word: #f8c4c4; --cited: #fff6d6;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #0f1217; --card: #181c23; --line: #2d333d; --text: #e5e9ef; --muted: #9aa4b2; --accent: #6aa5ff;
    --passed: #4ec56f; --refused: #ff7b76; --waiting: #e3b341; --unfinished: #929cab; --review: #b794ff;
    --added: #162a1e; --added-word: #1f5230; --removed: #331c1f; --removed-word: #6b2a2e; --cited: #332c14;
  }
}
.good { --tone: var(--passed); }
.bad { --tone: var(--refused); }
.warn { --tone: var(--waiting); }
.info { --tone: var(--accent); }
.plain { --tone: var(--unfinished); }
.review { --tone: var(--review); }
`;

const TEXT = `
* { box-sizing: border-box; min-width: 0; }
body {
  max-width: 1114px; margin: 0 auto; padding: 20px 20px 60px; overflow-wrap: anywhere;
  background: var(--page); color: var(--text); font: 15px/1.5 system-ui, sans-serif;
}
h1 { margin: 0; font-size: 26px; line-height: 1.3; }
h2 { margin: 32px 0 4px; font-size: 19px; }
h3 { margin: 18px 0 4px; font-size: 14px; }
p { margin: 3px 0; }
a { color: var(--accent); text-decoration-thickness: 1px; text-underline-offset: 2px; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
[id] { scroll-margin-top: 80px; }
nav { display: flex; flex-wrap: wrap; gap: 4px 20px; margin-top: 16px; font-size: 14px; }
code, kbd, pre, .code { font: 12.5px/1.6 ui-monospace, Menlo, Consolas, monospace; }
kbd { padding: 1px 6px; background: var(--page); border: 1px solid var(--line); border-radius: 5px; color: var(--text); user-select: all; box-decoration-break: clone; }
.text { white-space: pre-line; }
.muted, .legend, dt, figcaption, .cut { color: var(--muted); font-size: 13px; font-weight: 400; }
.card { margin: 8px 0; padding: 12px 16px; background: var(--card); border: 1px solid var(--line); border-radius: 8px; }
.card > h2, .card > h3 { margin: 0 0 4px; font-size: 14px; }
.badge { padding: 1px 8px; border: 1px solid; border-radius: 10px; color: var(--tone); font-size: 12px; font-weight: 600; white-space: nowrap; }
.rows { list-style: none; }
.rows:not(.card) { margin: 0; padding: 0; }
.card.rows { padding-block: 4px; font-size: 14px; }
.rows > li { padding: 8px 0; }
.rows > li + li { border-top: 1px solid var(--line); }
.entry { display: grid; grid-template-columns: 100px 1fr; gap: 0 10px; align-items: baseline; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(380px, 100%), 1fr)); gap: 0 12px; }
`;

const FIRST_SCREEN = `
.outcome { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 8px 32px; margin: 14px 0 12px; border-left: 5px solid var(--tone); }
.outcome h2 { margin: 0; color: var(--tone); font-size: 22px; line-height: 1.3; }
dl { display: flex; flex-wrap: wrap; align-self: center; gap: 6px 22px; margin: 0; }
dt { font-size: 12px; }
dd { margin: 0; font-size: 17px; font-weight: 600; }
.first, .notes { display: flex; flex-wrap: wrap; align-items: flex-start; gap: 12px; font-size: 14px; }
.first .card { margin: 0; padding-bottom: 6px; }
#needs { flex: 2 1 560px; }
.notes, .notes .card { flex: 1 1 280px; }
.options { margin: 3px 0; padding-left: 20px; list-style: disc; }
.more { border-top: 1px solid var(--line); }
.more > summary { padding: 8px 0; color: var(--accent); }
`;

const STORIES = `
summary { cursor: pointer; }
.story { margin: 6px 0; padding: 0; }
.story > summary, .file > summary, .head { position: relative; display: flex; align-items: baseline; gap: 2px 16px; margin: 0; }
.story > summary { flex-wrap: wrap; padding: 9px 16px 9px 34px; border-radius: 8px; }
.story > summary::before, .file > summary::before {
  content: ""; position: absolute; top: 17px; left: 15px; width: 7px; height: 7px;
  border: solid var(--muted); border-width: 0 1.5px 1.5px 0; transform: rotate(-45deg);
}
details[open] > summary::before { transform: translateY(-2px) rotate(45deg); }
.name { flex: 1 1 auto; }
.story > div { padding: 8px 16px 12px; border-top: 1px solid var(--line); font-size: 14px; }
.remark { margin: 12px 0; padding-left: 12px; border-left: 3px solid var(--tone); }
.flag strong { color: var(--tone); }
.tests { margin: 2px 0; padding: 0; list-style: none; font-size: 13px; }
.tests li::before { content: "✓ "; color: var(--passed); }

.file, figure { margin: 6px 0; overflow: clip; border: 1px solid var(--line); border-radius: 6px; }
.file > summary, .head, figcaption { padding: 4px 10px; background: var(--page); outline-offset: -2px; }
.file > summary, .head { padding-left: 28px; font-size: 13px; }
.file > summary::before { top: 11px; left: 11px; }
.count { flex: none; font-size: 12px; }
.count b { color: var(--tone); }
.cut { margin: 0; padding: 4px 10px 4px 28px; }
pre { margin: 0; padding: 8px 10px; white-space: pre-wrap; }
.code > * { position: relative; display: block; min-height: 1.6em; padding: 0 8px 0 9ch; color: inherit; white-space: pre-wrap; text-decoration: none; tab-size: 4; }
.code > ::before { content: attr(data-n) "  "; position: absolute; left: 0; width: 8ch; color: var(--muted); text-align: right; white-space: pre; }
.code ins::before { content: attr(data-n) " +"; }
.code del::before { content: attr(data-n) " −"; }
.code ins { --word: var(--added-word); background: var(--added); }
.code del { --word: var(--removed-word); background: var(--removed); }
.code b { background: var(--word); border-radius: 2px; font-weight: inherit; }
.code mark, .code > :target, li:target { background: var(--cited); }
.code hr { min-height: 0; margin: 4px 0; border: 0; border-top: 1px dashed var(--line); }
`;

const CHARTS = `
.legend span { margin-left: 10px; white-space: nowrap; }
.legend b { color: var(--tone); }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 2px; background: var(--tone); }
.legend .diamond { transform: rotate(45deg) scale(.85); }
svg { display: block; }
.wide svg { width: 100%; height: auto; }
.wide svg + svg { display: none; }
.wide a text { fill: var(--accent); }
.bars { margin: 0; padding: 0; font-size: 13px; }
.bars li { display: grid; grid-template-columns: minmax(90px, 30%) 1fr 64px; align-items: center; gap: 0 10px; padding: 3px 0; }
.bars i { display: block; min-width: 2px; height: 12px; border-radius: 2px; background: var(--accent); }
.bars span:nth-child(3) { text-align: right; }
.bars small { grid-column: 1 / -1; }

.graph { max-height: 800px; overflow: auto; }
#zoom:checked ~ .graph svg { max-width: none; }
.graph svg { max-width: max(100%, 760px); height: auto; margin: auto; overflow: visible; font-size: 12px; }
.graph polyline { fill: none; stroke: var(--unfinished); stroke-width: 1.2; stroke-linejoin: round; }
.graph marker { fill: var(--unfinished); }
.graph rect { fill: color-mix(in srgb, var(--tone) 6%, var(--card)); stroke: var(--tone); }
.graph p { margin: 0; padding: 3px 7px; overflow: hidden; color: var(--text); white-space: nowrap; text-overflow: ellipsis; }
.graph b { color: var(--tone); }
`;

const MEDIA = `
@media (max-width: 600px) {
  body { padding: 12px 8px 40px; }
  header, nav, section > h2, section > p { padding-inline: 4px; }
  .card:not(.story), .story > div { padding-inline: 10px; }
  .card > h2 { padding: 0; }
  .entry { grid-template-columns: 1fr; }
  nav a { padding: 3px 0; }
  .wide svg { display: none; }
  .wide svg + svg { display: block; }
  .code { font-size: 11.5px; }
  .code > * { padding: 0 4px 0 6.5ch; tab-size: 2; }
  .code > ::before { width: 6ch; }
}
@media print {
  body { max-width: none; padding: 0 2px; background: none; print-color-adjust: exact; }
  nav, #zoom, #zoom + label, summary::before { display: none; }
  details::details-content { content-visibility: visible; }
  h2, h3, summary, figcaption, section > p { break-after: avoid; }
  figure, .remark, .first li, .entry, .wide, .graph, .code > *, #cost { break-inside: avoid; }
  .first, .notes { display: block; }
  .first .card { margin: 8px 0; }
  .graph { max-height: none; }
  .graph svg, #zoom:checked ~ .graph svg { max-width: 100%; max-height: 90vh; }
}
`;

/** The charts take their colours from these variables too. */
export const STYLE = [COLOURS, TEXT, FIRST_SCREEN, STORIES, CHARTS, MEDIA].join("");

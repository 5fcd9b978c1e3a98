/** Mustache. Three braces are only for the style sheet and the charts, whose library escapes their text. */
export const PAGE = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="generator" content="ARC">
<title>{{feature}} · {{project}}</title>
<style>{{{style}}}</style>
</head>
<body>
<header>
  <p class="muted">ARC report · {{project}}{{#branch}} · on the branch {{.}}{{/branch}}</p>
  <h1>{{feature}}</h1>
  <p>{{description}}</p>
</header>
<main>
<section id="outcome" class="card outcome {{tone}}">
  <h2>{{headline}}</h2>
  {{#caveats.length}}<ul>{{#caveats}}<li>{{.}}</li>{{/caveats}}</ul>{{/caveats.length}}
  <dl>{{#figures}}<div><dt>{{label}}</dt><dd>{{value}}</dd></div>{{/figures}}</dl>
</section>
<nav>
  <a href="#graph">Dependencies</a> {{#timeline}}<a href="#timeline">Timeline</a>{{/timeline}}
  {{#context}}<a href="#context">Context</a>{{/context}} {{#spend}}<a href="#cost">Cost</a>{{/spend}}
  <a href="#stories">Stories and proofs</a> <a href="#coverage">Requirements</a>
  <a href="#decisions">Decisions</a> <a href="#review">Review</a>
</nav>
<section id="graph">
  <h2>Dependencies</h2>
{{#graph}}
{{>graph}}
{{/graph}}
  {{^graph}}<p class="muted">Not drawn for a backlog of this size. Each story below lists what it depends on.</p>{{/graph}}
</section>
{{#timeline}}
<section id="timeline">
  <h2>Timeline</h2>
  <p class="legend">A bar is an attempt; pauses between runs are left out. <i class="passed"></i>passed
    <i class="refused"></i>refused <i class="waiting"></i>needs a person <i class="unfinished"></i>unfinished <i class="review"></i>review</p>
  <div class="card wide" role="img" aria-label="Each story's attempts over time" tabindex="0">{{{.}}}</div>
</section>
{{/timeline}}
{{#context}}
<section id="context">
  <h2>Context use</h2>
  <p class="legend">A line is a session, as a share of its window.{{#rotations}} {{.}}:
    <i class="diamond waiting"></i>the context was full <i class="diamond unfinished"></i>another reason, such as a new model{{/rotations}}</p>
  <div class="card wide" role="img" aria-label="Context use over time" tabindex="0">{{{.}}}</div>
</section>
{{/context}}
{{#spend}}
<section id="cost">
  <h2>Cost</h2>
  <p class="legend">Tokens are uncached input plus output; {{cached}} of the input was cached.{{#refused}} Refused attempts took {{.}}.{{/refused}}</p>
  <div class="pair">
    {{#byStory}}<div class="card"><h3>{{unit}} by story{{#storyNote}}, {{.}}{{/storyNote}}</h3>{{{.}}}</div>{{/byStory}}
    <div class="card"><h3>{{unit}} by model</h3>{{{byModel}}}{{#models}}{{>table}}{{/models}}</div>
  </div>
</section>
{{/spend}}
<section id="stories">
  <h2>Stories and proofs</h2>
  <p class="legend">command: ARC ran it, and it passed. judged: a model cited the code. unverified: nothing proved it.</p>
{{#stories}}
{{>story}}
{{/stories}}
</section>
<section id="coverage">
  <h2>Requirement coverage</h2>
  {{#coverage}}<div class="card">{{>table}}</div>{{/coverage}}
  {{^coverage}}<p class="muted">No criterion names a requirement in <code>covers</code>.</p>{{/coverage}}
</section>
<section id="decisions">
  <h2>Decisions</h2>
  {{#decisions}}<div class="card">{{>table}}</div>{{/decisions}}
  {{^decisions}}<p class="muted">No decisions are on record.</p>{{/decisions}}
</section>
<section id="review">
  <h2>Review findings</h2>
  {{#findings}}<div class="card">{{>table}}</div>{{/findings}}
  {{^findings}}<p class="muted">{{noFindings}}</p>{{/findings}}
</section>
</main>
</body>
</html>
`;

export const PARTS = {
  table: `<table><thead><tr>{{#head}}<th>{{.}}</th>{{/head}}</tr></thead><tbody>
{{#rows}}<tr>{{#cells}}<td>{{#badge}}<b class="badge {{text}}">{{text}}</b>{{/badge}}{{^badge}}{{text}}{{/badge}}</td>{{/cells}}</tr>
{{/rows}}</tbody></table>`,

  story: `<details class="card"{{#unfolded}} open{{/unfolded}}>
<summary><b class="badge {{state}}">{{state}}</b> <strong>{{id}}</strong> {{title}}
{{#unverified}}<b class="badge unverified">{{.}} unverified</b>{{/unverified}}<span class="muted">{{spent}}</span></summary>
<div id="story-{{index}}"><p>{{description}}</p>{{#summary}}<p><span class="muted">The agent says:</span> {{.}}</p>{{/summary}}
<p class="muted">{{facts}}</p>
{{#remarks}}<p class="remark">{{.}}</p>{{/remarks}}{{#refusals}}<p class="muted">{{.}}</p>{{/refusals}}
{{#criteria}}{{>table}}{{/criteria}}{{^criteria}}<p class="muted">This story has no acceptance criteria.</p>{{/criteria}}
</div></details>
`,

  graph: `{{#zoomable}}<input type="checkbox" id="zoom"> <label for="zoom" class="muted">Show at full size</label>{{/zoomable}}
<div class="card graph" tabindex="0">
<svg width="{{width}}" height="{{height}}" viewBox="0 0 {{width}} {{height}}" aria-label="Arrows lead from a story to those that depend on it">
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
{{#edges}}<polyline points="{{.}}" marker-end="url(#arrow)"/>{{/edges}}
{{#nodes}}<a href="#story-{{index}}"><g class="{{state}}" transform="translate({{x}} {{y}})"><title>{{tip}}</title>
<rect width="{{box.width}}" height="{{box.height}}" rx="5"/>
<foreignObject width="{{box.width}}" height="{{box.height}}"><p><b>{{mark}} {{id}}</b>{{#caption}}<br>{{.}}{{/caption}}</p></foreignObject></g></a>{{/nodes}}
</svg></div>
`,
};

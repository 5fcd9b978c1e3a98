/** Mustache, with the parts in `parts.ts`. */
export const PAGE = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="generator" content="ARC">
<title>{{feature}} · {{project}}</title>
<style>{{style}}</style>
</head>
<body>
<header>
  <p class="muted">ARC report · {{project}}{{#branch}} · on the branch {{.}}{{/branch}} ·
    made <time datetime="{{madeAt.iso}}">{{madeAt.text}}</time>{{#tip}} from commit {{.}}{{/tip}}</p>
  <h1>{{feature}}</h1>
  {{#description}}<p class="text">{{.}}</p>{{/description}}
</header>
<main>
{{#outcome}}
<section id="outcome" class="card outcome {{tone}}">
  <div><h2>{{verdict}}</h2><p>{{headline}}.</p></div>
  <dl>{{#figures}}<div><dt>{{label}}</dt><dd>{{value}}</dd></div>{{/figures}}</dl>
</section>
<div class="first">
  {{#needs.length}}
  <section id="needs" class="card">
    <h2>What needs a person</h2>
    <ol class="rows">{{#needs}}{{>need}}{{/needs}}</ol>
    {{#moreNeeds}}<details class="more"><summary>{{amount}} more</summary><ol class="rows">{{#needs}}{{>need}}{{/needs}}</ol>
    {{#unlisted}}<p class="muted">{{.}} of them are only in the stories and findings below.</p>{{/unlisted}}</details>{{/moreNeeds}}
  </section>
  {{/needs.length}}
  {{#hasNotes}}
  <div class="notes">
    {{#caught.length}}<section id="caught" class="card"><h2>Shortcuts that ARC refused</h2>
    <ul class="rows">{{#caught}}<li>{{story}}<p>{{reason}}</p></li>{{/caught}}{{#moreCaught}}<li>More in {{.}}</li>{{/moreCaught}}</ul></section>{{/caught.length}}
    {{#caveats.length}}<section id="caveats" class="card"><h2>Also worth knowing</h2>
    <ul class="rows">{{#caveats}}<li>{{text}}{{#stories}}: {{.}}{{/stories}}</li>{{/caveats}}</ul></section>{{/caveats.length}}
  </div>
  {{/hasNotes}}
</div>
{{/outcome}}
<nav aria-label="Sections">
  <a href="#stories">Stories</a> {{#others.length}}<a href="#others">Other commits</a>{{/others.length}}
  <a href="#review">Review</a> {{#coverage.length}}<a href="#coverage">Requirements</a>{{/coverage.length}}
  <a href="#decisions">Decisions</a> <a href="#graph">Dependencies</a> {{#timeline}}<a href="#timeline">Timeline</a>{{/timeline}}
  {{#context}}<a href="#context">Context</a>{{/context}} {{#spend}}<a href="#cost">Cost</a>{{/spend}}
</nav>
<section id="stories">
  <h2>Stories</h2>
  <p class="muted">A criterion was proven by a command that ARC ran, was judged by a model that cited the code, or is unverified.</p>
{{#stories}}
{{>story}}
{{/stories}}
</section>
{{#others.length}}
<section id="others">
  <h2>Other commits</h2>
  <p class="muted">The latest commits on the branch that belong to no story, so that no proof above covers them.</p>
  {{#others}}<details class="card story"><summary><span class="name">{{subject}}</span></summary><div>{{#change}}{{>change}}{{/change}}</div></details>{{/others}}
</section>
{{/others.length}}
<section id="review">
  <h2>Review findings</h2>
  {{#findings.length}}<ul class="card rows">{{#findings}}{{>finding}}{{/findings}}</ul>{{/findings.length}}
  {{^findings}}<p class="muted">{{noFindings}}</p>{{/findings}}
</section>
{{#coverage.length}}
<section id="coverage">
  <h2>Requirement coverage</h2>
  <p class="muted">Each requirement has the weakest proof among the criteria that cover it.</p>
  <ul class="card rows">{{#coverage}}<li id="requirement-{{index}}" class="entry"><div>{{proof}}</div>
  <div><p><strong>{{id}}</strong> {{text}}</p>{{#stories}}<p class="muted">Covered by {{.}}</p>{{/stories}}</div></li>{{/coverage}}</ul>
</section>
{{/coverage.length}}
<section id="decisions">
  <h2>Decisions</h2>
  {{#decisions.length}}<ul class="card rows">{{#decisions}}<li class="entry"><div>{{story}}</div>
  <div><p class="text">{{decision}}</p><p class="text muted">{{rationale}}</p></div></li>{{/decisions}}</ul>{{/decisions.length}}
  {{^decisions}}<p class="muted">No decisions are on record.</p>{{/decisions}}
</section>
<section id="graph">
  <h2>Dependencies</h2>
{{#graph}}
{{>graph}}
{{/graph}}
  {{^graph}}<p class="muted">Not drawn for a backlog of this size. Each story lists what it depends on.</p>{{/graph}}
</section>
{{#timeline}}
<section id="timeline">
  <h2>Timeline</h2>
  <p class="legend">A bar is an attempt; pauses between runs are left out. <span class="good"><i></i>passed</span>
    <span class="bad"><i></i>refused</span> <span class="warn"><i></i>needs a person</span>
    <span class="plain"><i></i>unfinished</span> <span class="review"><i></i>review</span></p>
  <div class="card wide" role="img" aria-label="Each story's attempts over time">{{.}}</div>
</section>
{{/timeline}}
{{#context}}
<section id="context">
  <h2>Context use</h2>
  <p class="legend">A line is a session, as a share of its window.{{#rotations}} {{.}}:
    <span class="warn"><i class="diamond"></i>the context was full</span>
    <span class="plain"><i class="diamond"></i>another reason, such as a new model</span>{{/rotations}}</p>
  <div class="card wide" role="img" aria-label="Context use over time">{{.}}</div>
</section>
{{/context}}
{{#spend}}
<section id="cost">
  <h2>Cost</h2>
  <p class="legend">Tokens are uncached input plus output; {{cached}} of the input was cached.{{#refused}} Refused attempts took {{.}}.{{/refused}}</p>
  <div class="pair">{{#charts}}<div class="card"><h3>{{heading}}</h3><ul class="bars">
    {{#bars}}<li><span>{{label}}</span><span><i style="width:{{percent}}%"></i></span><span>{{amount}}</span>{{#note}}<small class="muted">{{.}}</small>{{/note}}</li>{{/bars}}
  </ul></div>{{/charts}}</div>
</section>
{{/spend}}
</main>
</body>
</html>
`;

/** The parts that the page's template repeats. */
export const PARTS = {
  need: `<li><p>{{label}} <strong>{{target}}</strong></p>{{>waysOn}}</li>
`,

  waysOn: `<p class="text">{{reason}}</p>
{{#options.length}}<ul class="options">{{#options}}<li>{{.}}</li>{{/options}}</ul>{{/options.length}}
{{#recommendation}}<p><span class="muted">The agent recommends:</span> {{.}}</p>{{/recommendation}}
{{#ways}}{{>way}}{{/ways}}`,

  way: `<p class="muted"><kbd>{{command}}</kbd> {{effect}}</p>`,

  // A link leads inside the details, since a browser then opens them.
  story: `<details class="card story"{{#unfolded}} open{{/unfolded}}>
<summary><span class="name">{{state}} <strong>{{id}}</strong> {{title}}{{#marks}} {{.}}{{/marks}}</span>
{{#spent}}<span class="muted">{{.}}</span>{{/spent}}</summary>
<div id="{{anchor}}">{{#description}}<p class="text">{{.}}</p>{{/description}}
{{#summary}}<p class="text"><span class="muted">The agent says:</span> {{.}}</p>{{/summary}}
<p class="muted">{{#dependsOn}}Depends on {{.}}. {{/dependsOn}}{{#behind}}It is held up by {{.}}. {{/behind}}{{facts}}</p>
{{#stop}}<div class="remark {{tone}}">{{>waysOn}}</div>{{/stop}}
{{#unskip}}{{>way}}{{/unskip}}
{{#flags}}{{>flag}}{{/flags}}
{{#remarks}}<p class="remark warn text">{{.}}</p>{{/remarks}}
<h3>Criteria</h3>
{{#criteria.length}}<ul class="rows criteria">{{#criteria}}{{>criterion}}{{/criteria}}</ul>{{/criteria.length}}
{{^criteria}}<p class="muted">This story has no acceptance criteria.</p>{{/criteria}}
{{#attempts}}{{>attempts}}{{/attempts}}
{{#changes}}{{>change}}{{/changes}}
</div></details>
`,

  flag: `<div class="remark flag {{tone}}"><p><strong>{{label}}</strong></p><p>{{text}}</p>
{{#comparisons}}<div class="pair">{{#sides}}<figure><figcaption>{{label}} in <code>{{path}}</code></figcaption>
{{#lines}}{{.}}{{/lines}}{{^lines}}<p class="cut">Nothing is there.</p>{{/lines}}</figure>{{/sides}}</div>
{{#isCut}}<p class="muted">The file's diff below goes on from here.</p>{{/isCut}}{{/comparisons}}</div>`,

  criterion: `<li class="entry"><div>{{proof}}</div><div><p class="text">{{text}}{{#covers}} <span class="muted">· covers {{.}}</span>{{/covers}}</p>
{{#command}}<p class="muted">Passed: <code>{{.}}</code></p>{{/command}}{{#reason}}<p class="muted">{{.}}</p>{{/reason}}
{{#tests.length}}<ul class="tests">{{#tests}}<li>{{name}}{{#place}} <span class="muted">{{.}}</span>{{/place}}</li>{{/tests}}
{{#moreTests}}<li>and {{.}} more, which the commit's message names</li>{{/moreTests}}</ul>{{/tests.length}}
{{#excerpts}}{{>excerpt}}{{/excerpts}}</div></li>`,

  excerpt: `{{#lines}}<figure><figcaption><code>{{place}}</code>{{#isRemoved}}, before the change{{/isRemoved}}</figcaption>{{.}}</figure>{{/lines}}
{{^lines}}<p class="muted"><code>{{place}}</code> is not quoted here. <kbd>{{command}}</kbd> shows the file.</p>{{/lines}}`,

  attempts: `<h3 id="{{anchor}}">Refused attempts</h3>
{{#earlier}}<p class="muted">{{.}} earlier ones are left out.</p>{{/earlier}}
<ul class="rows">{{#refusals}}<li><p><strong>{{label}}</strong>{{#model}} <span class="muted">· model {{.}}</span>{{/model}}</p><p class="text">{{reason}}</p>
{{#output}}<details class="file"{{#unfolded}} open{{/unfolded}}><summary><span class="name">Output</span></summary><pre>{{.}}</pre></details>{{/output}}</li>{{/refusals}}</ul>
<p class="muted"><kbd>{{command}}</kbd> shows each attempt in full</p>`,

  change: `<h3>{{heading}}{{#amount}} <span class="muted">· {{.}}</span>{{/amount}}</h3>
{{#files}}{{#lines}}<details class="file"{{#unfolded}} open{{/unfolded}}><summary>{{>fileName}}</summary>{{.}}{{#cut}}<p class="cut">{{.}}</p>{{/cut}}</details>{{/lines}}{{^lines}}<div class="file"><p class="head">{{>fileName}}</p>{{#cut}}<p class="cut">{{.}}</p>{{/cut}}</div>{{/lines}}
{{/files}}{{#note}}<p class="muted">{{.}}</p>{{/note}}{{>way}}`,

  fileName: `<span class="name"><code>{{path}}</code>{{#kind}} <span class="muted">{{.}}</span>{{/kind}}</span><span class="count">{{#added}}<b class="good">+{{.}}</b>{{/added}} {{#removed}}<b class="bad">−{{.}}</b>{{/removed}}</span>`,

  finding: `<li id="finding-{{index}}" class="entry"><div>{{status}}</div><div><p><strong>{{title}}</strong></p>
{{#detail}}<p class="text">{{.}}</p>{{/detail}}<p class="muted">{{facts}}{{#fixes}} See {{.}}.{{/fixes}}</p>{{#excerpt}}{{>excerpt}}{{/excerpt}}</div></li>
`,

  graph: `<p class="legend">An arrow leads from a story to one that depends on it.
{{#legend}}<span class="{{tone}}"><b>{{mark}}</b> {{state}}</span> {{/legend}}</p>
{{#zoomable}}<input type="checkbox" id="zoom"> <label for="zoom" class="muted">Show at full size</label>{{/zoomable}}
<div class="card graph" role="group" aria-label="The stories and their dependencies" tabindex="0">
<svg width="{{width}}" height="{{height}}" viewBox="0 0 {{width}} {{height}}">
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
{{#edges}}<polyline points="{{.}}" marker-end="url(#arrow)"/>{{/edges}}
{{#nodes}}<a href="#{{anchor}}"><g class="{{tone}}" transform="translate({{x}} {{y}})"><title>{{id}}: {{title}} ({{state}})</title>
<rect width="{{box.width}}" height="{{box.height}}" rx="5"/>
<foreignObject width="{{box.width}}" height="{{box.height}}"><p><b>{{mark}} {{id}}</b><br>{{title}}</p></foreignObject></g></a>{{/nodes}}
</svg></div>
`,
};

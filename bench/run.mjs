// Prints the table of docs/performance.md. `npm run bench -- overhead growth` runs only those measures.
import { guards } from "./guards.mjs";
import { prompts } from "./prompts.mjs";
import { queue, suite } from "./slow-suite.mjs";
import { backlog, growth, memory, metrics, overhead, parallel, size, start } from "./speed.mjs";

const measures = { suite, queue, guards, start, overhead, growth, memory, backlog, metrics, parallel, size, prompts };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(measures);
const unknown = chosen.find((name) => !Object.hasOwn(measures, name));
if (unknown) {
  console.error(`There is no measure "${unknown}". Choose from: ${Object.keys(measures).join(", ")}.`);
  process.exit(2);
}

console.log("| What | Measured | Target | |\n|---|---|---|---|");
for (const name of chosen) {
  for (const [what, value, target] of measures[name]()) {
    const verdict = target === undefined ? "" : value <= target ? "holds" : "**missed**";
    console.log(
      `| ${what} | ${value.toLocaleString("en-US", { maximumFractionDigits: value < 20 ? 2 : 0 })} | ${target ?? ""} | ${verdict} |`,
    );
  }
}

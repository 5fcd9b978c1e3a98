import { stringify } from "csv-stringify/sync";
import type { Metrics, StoryMetrics } from "../journal/metrics.ts";
import { oneLine } from "../text/format.ts";

const COLUMNS: Record<string, keyof StoryMetrics> = {
  id: "id",
  title: "title",
  feature: "feature",
  outcome: "outcome",
  complexity: "complexity",
  models: "models",
  attempts: "attempts",
  failed_attempts: "failedAttempts",
  rotations: "rotations",
  time_ms: "timeMs",
  agent_ms: "agentMs",
  tokens: "tokens",
  estimated_tokens: "estimatedTokens",
  input_tokens: "inputTokens",
  cached_tokens: "cachedTokens",
  output_tokens: "outputTokens",
  cost_usd: "costUsd",
  estimated: "estimated",
};

/** A row a story. What is unknown is empty, and no text is a formula to a spreadsheet. */
export function* metricsCsv({ stories }: Metrics): Generator<string> {
  yield stringify([Object.keys(COLUMNS)]);
  for (const story of stories) {
    const fields = { ...story, models: story.models.join(" ") };
    const row = Object.values(COLUMNS).map((field) => fields[field]);
    yield stringify([row.map((cell) => (typeof cell === "string" ? inert(cell) : cell))], {
      escape_formulas: true,
      cast: { boolean: String },
    });
  }
}

/** One JSON object, in pieces, with a line a story. */
export function* metricsJson({ stories, ...figures }: Metrics, compared?: Metrics): Generator<string> {
  yield `${JSON.stringify(figures, null, 2).slice(0, -"\n}".length)},\n  "stories": [`;
  let comma = "";
  for (const story of stories) {
    yield `${comma}\n    ${JSON.stringify(story)}`;
    comma = ",";
  }
  yield "\n  ]";
  if (compared) {
    yield ',\n  "compared": ';
    for (const piece of metricsJson(compared)) yield piece.trimEnd().replaceAll("\n", "\n  ");
  }
  yield "\n}\n";
}

// Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
function inert(text: string): string {
  return oneLine(text).replace(/;(?=[\s"]*[=+\-@])/g, ";'");
}

import { stringify } from "csv-stringify/sync";
import type { Metrics, StoryMetrics } from "../journal/metrics.ts";
import { oneLine } from "../text/format.ts";

const COLUMNS: Record<string, (story: StoryMetrics) => string | number | boolean | null> = {
  id: (story) => story.id,
  title: (story) => story.title,
  feature: (story) => story.feature,
  outcome: (story) => story.outcome,
  complexity: (story) => story.complexity,
  models: (story) => story.models.join(" "),
  attempts: (story) => story.attempts,
  failed_attempts: (story) => story.failedAttempts,
  rotations: (story) => story.rotations,
  time_ms: (story) => story.timeMs,
  agent_ms: (story) => story.agentMs,
  tokens: (story) => story.tokens,
  estimated_tokens: (story) => story.estimatedTokens,
  input_tokens: (story) => story.inputTokens,
  cached_tokens: (story) => story.cachedTokens,
  output_tokens: (story) => story.outputTokens,
  cost_usd: (story) => story.costUsd,
  estimated: (story) => story.estimated,
};

/** A row a story. What is unknown is empty, and no text is a formula to a spreadsheet. */
export function* metricsCsv({ stories }: Metrics): Generator<string> {
  yield stringify([Object.keys(COLUMNS)]);
  for (const story of stories) {
    const row = Object.values(COLUMNS).map((read) => read(story));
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

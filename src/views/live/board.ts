import truncate from "cli-truncate";
import { color } from "listr2";
import { dependentsOf } from "../../backlog/graph.ts";
import type { Story } from "../../backlog/model.ts";
import type { Budget } from "../../config/schema.ts";
import type { RunFacts } from "../../run/start/open-run.ts";
import {
  formatCost,
  formatDuration,
  formatShare,
  formatSpendCost,
  formatSpendTokens,
  formatTokens,
} from "../../text/figures.ts";
import { oneLine, shortList } from "../../text/format.ts";
import type { Job, LiveState } from "./state.ts";

export const MOST_TASKS = 32;
/** What listr2 puts in front of a task's title. */
const TITLE_MARGIN = 4;
const SHORTEST_TITLE = 16;
const SEPARATOR = " · ";

/** The part of the screen that is redrawn: a task for each job, and the run's sums below them. */
export interface Board {
  tasks: { title: string; output: string }[];
  footer: string[];
}

/** A board that fits the terminal. When rows are short, the tasks lose their second line, and then the last ones go. */
export function layOutBoard(
  state: LiveState,
  facts: RunFacts,
  size: { columns: number; rows: number },
  now: number,
): Board {
  const jobs = [...state.jobs.values()];
  const footer = footerLines(state, facts, now);
  // An empty row above the footer, and the cursor's below it.
  const room = size.rows - footer.length - 2;
  const shown =
    jobs.length <= Math.min(room, MOST_TASKS) ? jobs : jobs.slice(0, Math.max(0, Math.min(room - 1, MOST_TASKS)));
  const hidden = jobs.length - shown.length;
  return {
    tasks: shown.map((job) => ({
      title: jobTitle(job, facts.attempts, size.columns - TITLE_MARGIN, now),
      output: 2 * jobs.length <= room ? jobOutput(job) : "",
    })),
    footer: [...(hidden > 0 ? [`  and ${hidden} more`] : []), "", ...footer].map((line) =>
      truncate(line, size.columns - 1),
    ),
  };
}

/** A job's name and title, then its model, attempt and time. The title gives way when the line is too long. */
export function jobTitle(job: Job, attempts: number, width: number, now: number): string {
  const attempt = job.attempt !== undefined && `attempt ${job.attempt}/${Math.max(attempts, job.attempt)}`;
  const details = [job.model, attempt, wholeSeconds(now - job.startedAt)].filter(Boolean).join(SEPARATOR);
  const subject = truncate(`${job.name} ${job.title}`.trim(), Math.max(width - details.length - 2, SHORTEST_TITLE));
  return `${subject}  ${color.dim(details)}`;
}

function jobOutput({ context, doing }: Job): string {
  return context === undefined ? doing : `context ${gauge(context, 10)} ${formatShare(context)}${SEPARATOR}${doing}`;
}

function footerLines(state: LiveState, facts: RunFacts, now: number): string[] {
  const stories = facts.stories().filter(({ skipped }) => !skipped);
  const waiting = new Set([...facts.waiting()].filter((id) => !state.jobs.has(id)));
  const stuck = stuckStories(facts.stories(), state, waiting);
  const passed = stories.filter(({ id, passes }) => passes || state.ended.get(id) === "passed");
  const open = stories.filter(({ id, passes }) => !passes && !state.ended.has(id));
  const toCome = open.filter(({ id }) => !stuck.has(id) && !state.jobs.has(id)).map(({ id }) => oneLine(id));
  const ended = (outcome: string): number => [...state.ended.values()].filter((each) => each === outcome).length;
  const others = {
    failed: ended("failed"),
    waiting: ended("waiting") + open.filter(({ id }) => waiting.has(id)).length,
    blocked: open.filter(({ id }) => stuck.has(id) && !waiting.has(id)).length,
  };
  const progress = [
    `${gauge(passed.length / stories.length, 12)} ${passed.length}/${stories.length} passed`,
    ...Object.entries(others).flatMap(([word, amount]) => (amount > 0 ? [`${amount} ${word}`] : [])),
  ];
  return [
    ...countdowns(state, now),
    stories.length > 0 ? [progress.join(", "), ...timeLeft(state, toCome.length, now)].join(SEPARATOR) : "",
    spending(state, facts.budget, now),
    toCome.length > 0 ? color.dim(`To come: ${shortList(toCome, 4)}`) : "",
  ].filter(Boolean);
}

/** The stories that failed, wait or were skipped, and all that depend on them. */
function stuckStories(stories: readonly Story[], { ended }: LiveState, waiting: ReadonlySet<string>): Set<string> {
  const open = stories.filter(({ id, passes }) => !passes && ended.get(id) !== "passed");
  const dependents = dependentsOf(open);
  const stuck = new Set(
    open.filter(({ id, skipped }) => skipped || ended.has(id) || waiting.has(id)).map(({ id }) => id),
  );
  for (const id of stuck) for (const dependent of dependents.get(id) ?? []) stuck.add(dependent.id);
  return stuck;
}

function countdowns({ limits }: LiveState, now: number): string[] {
  return [...limits.values()].flatMap(({ agent, until, fallback }) => {
    const left = Date.parse(until) - now;
    const line = `${agent} is paused for another ${wholeSeconds(left + 999)}${fallback ? `; ${fallback} stands in` : ""}`;
    return left > 0 ? [color.yellow(oneLine(line))] : [];
  });
}

/** Assumes that the open stories take as long as this run's ended ones did. */
function timeLeft({ jobs, ended, storyTimeMs, parallel }: LiveState, toCome: number, now: number): string[] {
  const running = [...jobs].flatMap(([id, { startedAt }]) => (id === undefined ? [] : [now - startedAt]));
  if (ended.size === 0 || toCome + running.length === 0) return [];
  const usual = storyTimeMs / ended.size;
  const work = running.reduce((sum, spent) => sum + Math.max(usual - spent, 0), toCome * usual);
  const left = work / Math.min(parallel, toCome + running.length);
  if (left < 1000) return [];
  return [
    `about ${formatDuration(left < 60_000 ? Math.ceil(left / 5000) * 5000 : Math.round(left / 60_000) * 60_000)} left`,
  ];
}

function spending({ spend, startedAt }: LiveState, budget: Budget, now: number): string {
  const of = (limit: number | undefined, format: (limit: number) => string): string =>
    limit === undefined ? "" : ` of ${format(limit)}`;
  return [
    `${formatSpendTokens(spend)}${of(budget.tokens, formatTokens)} tokens`,
    `cost ${formatSpendCost(spend)}${of(budget.usd, formatCost)}`,
    `${wholeSeconds(now - (startedAt ?? now))}${of(budget.time, formatDuration)}`,
  ].join(SEPARATOR);
}

function gauge(share: number, cells: number): string {
  const full = Math.min(cells, Math.floor(share * cells));
  return "█".repeat(full) + "░".repeat(cells - full);
}

function wholeSeconds(ms: number): string {
  return ms < 1000 ? "0s" : formatDuration(ms - (ms % 1000));
}

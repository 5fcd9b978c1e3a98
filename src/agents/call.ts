import path from "node:path";
import { awakeNow } from "../os/clock.ts";
import { newLogName } from "../os/layout.ts";
import { LogFile } from "../os/log-file.ts";
import { mask } from "../text/secrets.ts";
import { type CallResult, OWN_MODEL } from "./agent.ts";
import type { BudgetTracker } from "./budget.ts";
import { type CallSite, CallUsage, type CountedCall } from "./call-usage.ts";

export interface Call extends CountedCall {
  resumed: boolean;
  prompt: string;
  env: Record<string, string>;
  signal: AbortSignal;
  onNoModelChoice(): void;
}

/** Runs an agent once: logs what it is told and says, and counts what it spends as it goes. */
export async function callOnce(site: CallSite, call: Call): Promise<CallResult & { usedTokens: boolean }> {
  const { bus, config, logRoot } = site;
  const { role, scope, session, prompt } = call;
  const name = newLogName(bus.feature, scope.story_id, role);
  const facts = { ...scope, role, agent: session.agent.name, model: session.model };
  // Not .md: formatters and linters that read only .gitignore would fail a gate on it.
  const promptLog = new LogFile(path.join(logRoot, `${name}.prompt.txt`));
  promptLog.write(prompt);
  promptLog.close();
  const log = new LogFile(path.join(logRoot, `${name}.log`));
  const usage = new CallUsage(site, call);
  const startedAt = awakeNow();
  try {
    bus.emit({
      event: "call_started",
      ...facts,
      prompt_bytes: Buffer.byteLength(prompt),
      prompt_log: `${name}.prompt.txt`,
      log: `${name}.log`,
    });
    const result = await session.connection.prompt({
      role,
      prompt,
      model: session.model,
      cwd: session.cwd,
      session: { id: session.id, resumed: call.resumed },
      storyId: scope.story_id,
      attempt: scope.attempt ?? 1,
      env: call.env,
      timeoutMs: config.timeouts.agent,
      idleMs: config.timeouts.idle,
      signal: call.signal,
      maxCostUsd: dollarsLeft(call.budgets),
      onUsage: (request) => usage.add(request, false),
      onEstimate: (soFar) => usage.expect(soFar),
      onNoModelChoice() {
        session.model = OWN_MODEL;
        call.onNoModelChoice();
      },
      onLine: (line) => log.write(line),
      onActivity: (kind, text) => bus.show({ kind, role, storyId: scope.story_id, text: mask(text) }),
    });
    await usage.close(prompt, result);
    bus.emit({
      event: "call_finished",
      ...facts,
      model: session.model,
      duration_ms: awakeNow() - startedAt,
      ended: result.fault?.kind ?? result.ended,
    });
    return { ...result, usedTokens: usage.usedTokens };
  } finally {
    log.close();
  }
}

function dollarsLeft(budgets: readonly BudgetTracker[]): number | undefined {
  const left = budgets.flatMap((budget) => budget.left.usd ?? []);
  return left.length > 0 ? Math.min(...left) : undefined;
}

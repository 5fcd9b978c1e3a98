import type { Story } from "../../backlog/model.ts";
import type { GateOptions, Gates } from "../../config/schema.ts";
import type { Command } from "../../os/process.ts";
import { detectGates } from "../../project/detect.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { planCriteria } from "../criteria.ts";
import type { TestResult } from "../results/test-result.ts";
import { type Check, type CheckResult, commandText, isEndGate, passes } from "./check.ts";
import type { KnownTest } from "./failures.ts";
import { failedTests, ranNoTest, testLabel } from "./failures.ts";
import { type KnownFailures, withoutMended } from "./known-failures.ts";

/** What a worker must be told to check in the same way. */
interface CheckRules {
  gates?: Gates;
  gateOptions?: Record<string, GateOptions>;
  deferredGates: string[];
  byProducts: string[];
  /** By gate. */
  knownFailures?: Record<string, KnownTest[]>;
}

// Enough for every slot's base, without holding a long run's results.
const REMEMBERED_COMMITS = 32;

/** What a run holds every story to. It is read before any agent starts, and only the baseline and landed stories add to it. */
export class CheckPolicy {
  /** Gates that were red at the baseline, and may stay so until they first pass. */
  readonly deferred: Set<string>;
  /** Files that the gates create. An agent that runs the gates creates them too, and they are not its work. */
  readonly byProducts: Set<string>;
  /** As the branch has committed them. */
  known: KnownFailures | undefined;
  readonly #rules: Partial<CheckRules>;
  readonly #guarded = new Map<string, Command>();
  readonly #proven = new Set<string>();
  readonly #results = new Map<string, readonly CheckResult[]>();
  readonly #everDeferred = new Set<string>();
  readonly #empty = new Set<string>();
  #gates: Gates | undefined;

  /** A new project has no gates yet. There, the first story that passes some fixes them. */
  constructor(rules: Partial<CheckRules>, stories: readonly Story[], root: string, known?: KnownFailures) {
    this.#rules = rules;
    this.#gates = rules.gates;
    this.known = known;
    this.deferred = new Set(rules.deferredGates);
    this.byProducts = new Set(rules.byProducts);
    for (const story of stories) this.#guard(story, this.gates, root);
  }

  get gates(): Gates {
    return this.#gates ?? {};
  }

  /** Every story's criterion commands, whose scripts no story may weaken. */
  get guardedCommands(): Command[] {
    return [...this.#guarded.values()];
  }

  /** The criterion commands of the stories that have passed. */
  get passedCommands(): Command[] {
    return [...this.#proven].flatMap((text) => [this.#guarded.get(text) ?? text]);
  }

  /** The gates for work in `root`. `earlier` are those of the story's last attempt, which a retry cannot take away. */
  gatesFor(root: string, earlier: Gates): Gates {
    return this.#gates ?? { ...detectGates(root), ...earlier };
  }

  /** The gates as checks, the end gates last. For work on a `base`, what was tolerated there is too; without one, only the known failures are. */
  gateChecks(base?: string, gates: Gates = this.gates): Check[] {
    const checks = Object.entries(gates).map(([name, command]) => {
      const knownFailures = [...(this.#rules.knownFailures?.[name] ?? []), ...this.#tolerated(name, base)];
      return { name, command, ...this.#rules.gateOptions?.[name], knownFailures };
    });
    return [...checks.filter((check) => !isEndGate(check)), ...checks.filter(isEndGate)];
  }

  /** Those that run after every story. */
  storyGateChecks(base?: string, gates: Gates = this.gates): Check[] {
    return this.gateChecks(base, gates).filter((check) => !isEndGate(check));
  }

  /** Gates as checks of the feature's base, where the tests that have been mended since may fail too. */
  atFirst(gates: readonly Check[]): Check[] {
    const knownFailures = [...(this.known?.failing ?? []), ...(this.known?.mended ?? [])];
    return gates.map((check) => ({ ...check, knownFailures }));
  }

  /** Whether results still pass on `base`. The stories that landed while they were made may have left less to tolerate. */
  accepts(results: readonly CheckResult[], base: string): boolean {
    return this.storyGateChecks(base).every((check) => {
      const result = results.find((each) => each.check.name === check.name && each.check.command === check.command);
      return result !== undefined && (passes(result, check) || this.toleratesWhole(check.name, base));
    });
  }

  /** Whether any failure of a gate is tolerated, since it is deferred and does not say which tests fail. */
  toleratesWhole(name: string, base: string): boolean {
    return this.deferred.has(name) && this.#failedAt(name, base).length === 0;
  }

  /** For people and agents: the tests and gates that may fail in work on `base`. */
  alreadyRed(base: string): string[] {
    return Object.keys(this.gates).flatMap((name) =>
      this.toleratesWhole(name, base) ? [`The gate ${name}`] : this.#tolerated(name, base).map(({ label }) => label),
    );
  }

  rulesAt(base: string): CheckRules {
    return {
      gates: this.#gates,
      gateOptions: this.#rules.gateOptions,
      deferredGates: [...this.deferred].filter((name) => this.toleratesWhole(name, base)),
      byProducts: [...this.byProducts],
      knownFailures: Object.fromEntries(
        this.gateChecks(base).map(({ name, knownFailures = [] }) => [name, [...knownFailures]]),
      ),
    };
  }

  /** What the gates gave on a commit of the branch. One that ARC has not seen is a later one, of its own files alone. */
  resultsAt(commit: string): readonly CheckResult[] | undefined {
    return this.#results.get(commit) ?? [...this.#results.values()].at(-1);
  }

  /** Whether the gates have passed on a commit only in an earlier run, and were not run again. */
  isOnlyStored(commit: string): boolean {
    return this.resultsAt(commit)?.some(({ isStored }) => isStored) ?? false;
  }

  noteResults(commit: string, results: readonly CheckResult[]): void {
    this.#results.set(commit, results);
    const [oldest = ""] = this.#results.keys();
    if (this.#results.size > REMEMBERED_COMMITS) this.#results.delete(oldest);
  }

  /** Once a run for each gate. */
  emptyGateWarnings(results: readonly CheckResult[]): string[] {
    const empty = results.filter(
      ({ check, isGreen, tests }) => isGreen && ranNoTest(tests) && !this.#empty.has(check.name),
    );
    for (const { check } of empty) this.#empty.add(check.name);
    return empty.map(
      ({ check }) => `The gate ${check.name} (\`${check.command}\`) ran no test, so for now it proves nothing.`,
    );
  }

  defer(name: string): void {
    this.deferred.add(name);
    this.#everDeferred.add(name);
  }

  /** Notes what a landed story passed, and guards the scripts that it created. Says whether that fixed the gates. */
  noteLanded(story: Story, gates: Gates, results: readonly CheckResult[], { root, tip }: Workspace): boolean {
    this.#guard({ ...story, passes: true }, gates, root);
    this.noteResults(tip, results);
    this.known &&= withoutMended(this.known, results);
    for (const { check, isGreen } of results) if (isGreen) this.deferred.delete(check.name);
    if (this.#gates !== undefined || results.length === 0) return false;
    this.#gates = gates;
    return true;
  }

  #tolerated(gate: string, base: string | undefined): (KnownTest & { label: string })[] {
    const { failing = [], mended = [] } = this.known ?? {};
    const failed = base === undefined ? [] : this.#failedAt(gate, base);
    if (base !== undefined && this.#everDeferred.has(gate))
      return failed.map((test) => ({ id: test.id, name: test.name, label: testLabel(test) }));
    // A slot's base may be older than the story that mended a test.
    const stillFailing = mended.filter(({ id }) => failed.some((test) => test.id === id));
    return [...failing, ...stillFailing].filter((test) => test.gate === gate);
  }

  #failedAt(gate: string, base: string): TestResult[] {
    return failedTests(this.resultsAt(base)?.find(({ check }) => check.name === gate)?.tests);
  }

  #guard(story: Story, gates: Gates, root: string): void {
    for (const check of planCriteria(story, gates, root).flatMap(({ checks }) => checks)) {
      if (!("command" in check)) continue;
      this.#guarded.set(commandText(check.command), check.command);
      if (story.passes) this.#proven.add(commandText(check.command));
    }
  }
}

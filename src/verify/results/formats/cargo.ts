import type { ReportedTest, ResultList } from "../result-list.ts";
import type { CargoBlock, CargoOutput, CargoTarget } from "./cargo-output.ts";
import { CargoSources } from "./cargo-sources.ts";

const DOC_TEST = /^(.+?) - (.*?) ?\(line (\d+)\)$/;

/** Adds the results that cargo's output holds. False when there are none, or when `--quiet` has left out the names. */
export function readCargo(root: string, output: CargoOutput, list: ResultList, meansToTest: boolean): boolean {
  const { blocks, targets } = output;
  if (blocks.some((block) => block.finished && block.tests.size < block.planned)) {
    // Another runner's results may still be used, and must not seem to explain this failure.
    const failure = { kind: "assertion", message: "Tests failed, which cargo did not name" } as const;
    if (blocks.some((block) => block.failed)) list.add({ names: ["cargo test"], status: "failed", failure });
    return false;
  }
  const sources = new CargoSources(root);
  let next = 0;
  for (const [index, block] of blocks.entries()) {
    const [first = ""] = block.tests.keys();
    // A target with a harness of its own prints no block, and doc tests may print two. Then the sources decide.
    const holds = (target: CargoTarget, at: number): boolean => at >= next && sources.holds(target, first);
    const at = blocks.length === targets.length ? index : first ? targets.findIndex(holds) : -1;
    if (at !== -1) next = at + 1;
    for (const test of testsOf(block, targets[at], sources)) list.add(test);
  }
  // `cargo build` and `cargo clippy` say the same, but they are no test runners.
  const broken = [...output.notCompiled].filter(([, { isTest }]) => isTest || meansToTest);
  for (const [scope, { errors }] of broken) {
    list.add({ scope, names: [], status: "failed", failure: { kind: "load", message: errors } });
  }
  return blocks.length + broken.length > 0;
}

function testsOf(block: CargoBlock, target: CargoTarget | undefined, sources: CargoSources): ReportedTest[] {
  const main = target && sources.mainFile(target, [...block.tests.keys()]);
  const scope = main ?? target?.crate;
  // Doc tests of one item differ only in their lines, so their counters must follow those.
  const lineOf = (name: string): number => Number(DOC_TEST.exec(name)?.[3] ?? 0);
  const entries = [...block.tests].sort(([a], [b]) => lineOf(a) - lineOf(b) || (a < b ? -1 : 1));
  const tests = entries.map(([name, { status = block.finished ? "passed" : "failed", message }]): ReportedTest => {
    const [, documented, item] = DOC_TEST.exec(name) ?? [];
    const place = documented
      ? { names: [item || "crate", "doc test"], file: sources.find(documented) }
      : { names: name.split("::"), file: main && sources.moduleFile(main, name), scope };
    const text = message.replace(/^note: run with `RUST_BACKTRACE.*/m, "").trim() || "The test failed";
    return { ...place, status, ...(status === "failed" && { failure: { kind: "assertion", message: text } }) };
  });
  if (block.finished) return tests;
  const failure = { kind: "assertion", message: "The test program ended before its tests did" } as const;
  return [...tests, { names: scope ? [] : ["cargo test (unfinished)"], scope, file: main, status: "failed", failure }];
}

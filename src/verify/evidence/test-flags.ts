import { count, oneLine, shortList } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import { commandText } from "../checks/check.ts";
import type { TestResult } from "../results/test-result.ts";
import type { FoundFlag } from "../work.ts";
import type { Comparison } from "./compare.ts";
import type { OldFailure } from "./old-tests.ts";

const MOST_FILES = 12;

/** One flag a file, for its old tests that fail on the new code or no longer run. */
export function flagOldTests(failures: readonly OldFailure[], { lost, broken }: Comparison): FoundFlag[] {
  const files = [...new Set([...failures, ...broken, ...lost].map(({ file }) => file))];
  const flags = files.slice(0, MOST_FILES).map((file): FoundFlag => {
    const isOwn = (each: { file?: string }): boolean => each.file === file;
    const own = failures.filter(isOwn);
    const failing = [
      ...new Map(
        [...own.flatMap(({ test }) => test ?? []), ...broken.filter(isOwn)].map((test) => [test.id, test]),
      ).values(),
    ];
    const whole = own.find(({ test }) => !test)?.result;
    const causes = own[0]?.causes ?? [];
    const onNewCode = (undone: readonly string[], message?: string): string =>
      `on the new code${undone.length > 0 ? ` once the story's change to ${shortList([...undone], 3)} is undone` : ""} (${gist(message)})`;
    const gone = lost.filter(isOwn);
    const isSame = gone.length === failing.length && gone.every(({ id }) => failing.some((test) => test.id === id));
    const parts = [
      failing.length > 0 &&
        `${failing.every(({ failure }) => failure?.kind === "load") ? "its old tests cannot be imported or built" : subject(failing, "fails", "fail")} ${onNewCode(
          causes.filter((cause) => cause !== file),
          failing[0]?.failure?.message,
        )}`,
      failing.length === 0 &&
        whole &&
        `\`${oneLine(commandText(whole.check.command), 80)}\` fails ${onNewCode([...new Set([...(file ? [file] : []), ...causes])], whole.output)}`,
      gone.length > 0 &&
        (isSame
          ? gone.length === 1
            ? "it no longer runs"
            : "they no longer run"
          : subject(gone, "no longer runs", "no longer run")),
    ];
    const kind = own.some((each) => each.isAboutSettings)
      ? "setting"
      : failing.length > 0 || whole
        ? "old_test_fails"
        : "test_not_run";
    return { kind, file, text: `${file ? `${file}: ` : ""}${parts.filter(Boolean).join("; ")}` };
  });
  const rest = files.slice(MOST_FILES).map((file) => file ?? "an unknown file");
  const text = `Old tests also fail or no longer run in ${count(rest.length, "more file")}: ${shortList(rest, 20)}`;
  return rest.length > 0 ? [...flags, { kind: "test_not_run", text }] : flags;
}

function subject(tests: readonly TestResult[], one: string, many: string): string {
  const names = shortList(tests.map(({ name }) => `"${oneLine(name, 120)}"`));
  return tests.length === 1 ? `the old test ${names} ${one}` : `the old tests ${names} ${many}`;
}

function gist(message = ""): string {
  return oneLine(mask(message).replace(/^\s+at .*|[\u2500-\u257f]{3,}/gm, ""), 240) || "it gave no message";
}

import { expect, test, vi } from "vitest";
import { Git } from "../../../src/git/git.ts";
import { CLEAN, guard } from "./change.ts";

const js = (index: number, from = "basket") =>
  `import { total } from "../${from}.js";\ntest("totals", () => expect(total(${index})).toBe(${2 * index}));\n`;
const python = (index: number, from = "basket") =>
  `from ${from} import total\ndef test_totals():\n    assert total(${index}) == ${2 * index}\n`;
const rust = (index: number, from = "basket") =>
  `use crate::${from}::total;\n#[test]\nfn totals() { assert_eq!(total(${index}), ${2 * index}); }\n`;

const filesOf = (amount: number, path: string, write: (index: number) => string | null) =>
  Object.fromEntries(Array.from({ length: amount }, (_, index) => [path.replace("#", `${index}`), write(index)]));

test.each([
  ["test/#.test.js", js],
  ["tests/test_#.py", python],
  ["src/list_#.rs", rust],
])("an edit to 200 files like %s starts git no more often than one to 2", async (path, write) => {
  const processes = async (amount: number) => {
    using streams = vi.spyOn(Git.prototype, "stream");
    using commands = vi.spyOn(Git.prototype, "bytes");
    const edited = filesOf(amount, path, (index) => write(index, "cart"));
    expect(await guard(filesOf(amount, path, write), edited)).toEqual(CLEAN);
    return streams.mock.calls.length + commands.mock.calls.length;
  };
  expect(await processes(200)).toBe(await processes(2));
});

test("one emptied case is found among 200 edited files whose cases share a title", async () => {
  const path = "test/#.test.js";
  const edited = filesOf(200, path, (index) => js(index, "cart"));
  edited["test/150.test.js"] = 'test("totals", () => {});\n';
  expect((await guard(filesOf(200, path, js), edited)).violatedFiles).toEqual(["test/150.test.js"]);
});

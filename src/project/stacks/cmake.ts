import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

/** Apart from the user's own build folder, whose options are theirs. */
const OUTPUT = "cmake-build-arc";
const HAS_TESTS = /^\s*(enable_testing|add_test|include\s*\(\s*CTest)\b/im;
const TESTS_OPTION =
  /^\s*(?:cmake_dependent_)?option\s*\(\s*((?:[a-z\d]+_|(?:\w+_)?(?:BUILD|ENABLE|WITH)_)?TEST(?:S|ING)?)\s+"[^"]*"\s*(?:OFF\b|\))/gim;

export function detectCMake(folder: Folder): Stack | undefined {
  const main = folder.read("CMakeLists.txt") ?? "";
  if (!/^\s*project\s*\(/im.test(main)) return undefined;
  const below = folder.folders().map((name) => folder.child(name).read("CMakeLists.txt") ?? "");
  const turnedOn = [...main.matchAll(TESTS_OPTION)].map(([, name]) => ` -D${name}=ON`).join("");
  // The folder ignores itself, so that it never joins a story, whoever runs the gate.
  const prepare = `mkdir -p ${OUTPUT} && echo '*' > ${OUTPUT}/.gitignore`;
  return {
    name: "CMake",
    sources: /\.(c|cc|cpp|cxx)$/,
    runs: /\b(cmake|ctest)\b/,
    gates: {
      build: `${prepare} && cmake -S . -B ${OUTPUT}${turnedOn} && cmake --build ${OUTPUT}`,
      test: [main, ...below].some((text) => HAS_TESTS.test(text))
        ? `ctest --test-dir ${OUTPUT} --output-on-failure --no-tests=error`
        : undefined,
    },
  };
}

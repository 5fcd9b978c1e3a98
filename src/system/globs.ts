import picomatch from "picomatch";

/** Tests a repository path against users' globs. A folder's name covers all that is in it. */
export function pathMatcher(globs: readonly string[]): (path: string) => boolean {
  const patterns = globs
    .map((glob) =>
      glob
        .trim()
        .replace(/^\.?\//, "")
        .replace(/\/$/, ""),
    )
    .filter(Boolean);
  if (patterns.length === 0) return () => false;
  const matches = picomatch(
    patterns.flatMap((pattern) => [pattern, `${pattern}/**`]),
    { dot: true, nonegate: true },
  );
  // A real path such as `app/(shop)/page.tsx` would not match itself as a glob.
  return (path) => matches(path) || patterns.some((pattern) => path === pattern || path.startsWith(`${pattern}/`));
}

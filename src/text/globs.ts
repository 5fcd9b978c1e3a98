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

/** Whether two lists of globs may cover one file. When two patterns cannot be compared, their folders decide. */
export function globsOverlap(some: readonly string[], others: readonly string[]): boolean {
  return some.some((one) => others.some((other) => mayOverlap(one, other)));
}

function mayOverlap(one: string, other: string): boolean {
  const [a, b] = [picomatch.scan(one), picomatch.scan(other)];
  const holds = (glob: string, path: string): boolean => pathMatcher([glob])(path.replace(/\/$/, ""));
  if (a.isGlob && b.isGlob) return a.base === "" || b.base === "" || holds(a.base, b.base) || holds(b.base, a.base);
  return holds(one, b.base) || holds(other, a.base);
}

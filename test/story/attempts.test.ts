import { expect, test } from "vitest";
import { Attempts } from "../../src/story/attempts.ts";

function attemptsMade(attempts: Attempts, conflicts: number) {
  do {
    attempts.reach(attempts.current + 1);
    if (attempts.current <= conflicts) attempts.forgiveConflict();
  } while (!attempts.isLast);
  return attempts.current;
}

test.each([
  [1, 0, 1],
  [3, 0, 3],
  [1, 2, 3],
  [3, 5, 8],
  [3, 100, 8],
])("%i allowed and %i conflicts make %i attempts", (allowed, conflicts, made) => {
  expect(attemptsMade(new Attempts(allowed), conflicts)).toBe(made);
});

test("the count goes neither back nor past the last", () => {
  const attempts = new Attempts(3);
  const counts = [0, 2, 1, 9].map((attempt) => {
    attempts.reach(attempt);
    return attempts.current;
  });
  expect(counts).toEqual([0, 2, 2, 3]);
});

test("a stored last attempt may be later than the known one, but takes none away", () => {
  const attempts = new Attempts(3);
  attempts.reach(4, 5);
  attempts.reach(4, 2);
  expect(attempts).toMatchObject({ current: 4, last: 5, isLast: false });
});

test("a count that is taken over keeps the conflicts that were forgiven", () => {
  const attempts = new Attempts(3, { made: 6, last: 7 });
  expect(attempts).toMatchObject({ current: 6, isLast: false });
  expect(attemptsMade(attempts, 100)).toBe(8);
});

test("an attempt can be made the last", () => {
  const attempts = new Attempts(3, { made: 1 });
  attempts.allowNoMore();
  expect(attempts).toMatchObject({ last: 1, isLast: true });
});

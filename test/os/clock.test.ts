import { beforeEach, expect, test, vi } from "vitest";
import { AwakeTimer, awakeNow } from "../../src/os/clock.ts";
import { fakeClock, sleepMachine } from "../support/clock.ts";

const HOUR = 3600 * 1000;

beforeEach(() => fakeClock());

test.each([
  ["a sleep", HOUR, 21_000],
  ["a clock that is set back", -HOUR, 20_000],
])("%s counts for a second at most", (_, jump, counted) => {
  const start = awakeNow();
  vi.advanceTimersByTime(10_000);
  sleepMachine(jump);
  awakeNow();
  vi.advanceTimersByTime(10_000);
  expect(awakeNow() - start).toBe(counted);
});

test("a timer counts from its last restart, and is due once", () => {
  const onDue = vi.fn();
  const timer = new AwakeTimer(5000, onDue);
  vi.advanceTimersByTime(4000);
  timer.restart();
  vi.advanceTimersByTime(4999);
  expect(onDue).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  timer.restart();
  vi.advanceTimersByTime(10_000);
  expect(onDue).toHaveBeenCalledOnce();
});

test("a timer that is longer than Node's longest is not due at once", () => {
  const onDue = vi.fn();
  new AwakeTimer(2400 * HOUR, onDue);
  vi.advanceTimersByTime(10_000);
  expect(onDue).not.toHaveBeenCalled();
});

import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import { onTestFinished, vi } from "vitest";
import { awakeNow } from "../../src/os/clock.ts";
import { START } from "./events.ts";

/** Stops the clock for this test. Only a sleep, which then takes no time, or the test itself moves it on. */
export function fakeClock() {
  const realSleep = timers.setTimeout;
  vi.useFakeTimers({ now: START, toFake: ["Date", "setTimeout", "clearTimeout"] });
  timers.setTimeout = (ms = 0, value, options) => {
    vi.advanceTimersByTime(ms);
    return realSleep(0, value, options);
  };
  syncBuiltinESMExports();
  // This moves its tick to the fake clock.
  awakeNow();
  onTestFinished(() => {
    vi.useRealTimers();
    timers.setTimeout = realSleep;
    syncBuiltinESMExports();
  });
}

/** The machine sleeps: the time of day moves on, and no timer runs. */
export function sleepMachine(ms: number) {
  vi.setSystemTime(Date.now() + ms);
}

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** All times under `lib/jobs` are epoch milliseconds from a clock, which tests replace. */
export interface Clock {
  now(): number;
  /** Returns the function that cancels the timer. */
  after(milliseconds: number, callback: () => void): () => void;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  after(milliseconds, callback) {
    const timer = setTimeout(callback, Math.max(0, milliseconds));
    return () => clearTimeout(timer);
  },
};

/** Timers can fire a millisecond early, and a run must not. */
export async function sleepUntil(clock: Clock, time: number): Promise<void> {
  while (clock.now() < time) {
    await new Promise<void>((resolve) => clock.after(time - clock.now(), resolve));
  }
}

export function isoTime(time: number): string {
  return new Date(time).toISOString();
}

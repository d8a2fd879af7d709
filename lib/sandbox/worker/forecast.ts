import type { CallHost, CallInput, ListedFile } from '../../contract/host-calls.ts';
import { allows } from '../../contract/permission.ts';
import { type Forecast, type Looks, MOST_FORECAST_PATHS } from '../protocol/messages.ts';

/** A query that has run for longer asks anew, because it may be waiting for a file to change. */
const LIFETIME_MILLISECONDS = 250;

/** Answers a task's first look at a file from what its host has looked up beforehand. */
export class ForecastFiles {
  #known = new Map<string, ListedFile | null>();
  #expires = 0;
  #checked = new Set<string>();
  #read = new Set<string>();

  begin(forecast: Forecast = []): void {
    this.#known = new Map(forecast);
    this.#expires = performance.now() + LIFETIME_MILLISECONDS;
    this.#checked = new Set();
    this.#read = new Set();
  }

  get looks(): Looks {
    return { checked: [...this.#checked], read: [...this.#read] };
  }

  around(callHost: CallHost): CallHost {
    return ((call, input, permission) => {
      // Such a call may start a job or wait for one, and so see files change.
      if (call === 'callModule') this.#known.clear();
      if (call !== 'statFiles' && call !== 'readFiles') return callHost(call, input, permission);
      const { paths } = input as CallInput<'statFiles'>;
      const noted = call === 'statFiles' ? this.#checked : this.#read;
      if (noted.size + paths.length <= MOST_FORECAST_PATHS)
        for (const path of paths) noted.add(path);
      const isAnswered =
        call === 'statFiles' &&
        (permission === undefined || allows(permission, 'read')) &&
        paths.every((path) => this.#known.has(path)) &&
        performance.now() < this.#expires;
      const files = isAnswered ? paths.map((path) => this.#known.get(path) ?? null) : undefined;
      for (const path of paths) this.#known.delete(path);
      return files ?? callHost(call, input, permission);
    }) as CallHost;
  }
}

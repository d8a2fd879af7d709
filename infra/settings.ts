import { DEFAULT_LIMITS, readSettings, variableOf } from '../lib/contract/settings.ts';
import type { Limits, Settings } from '../lib/contract/settings.ts';
import type { XqlessProps } from './props.ts';

/** What AWS leaves room for, whatever the settings say. */
const CEILINGS: Partial<Record<keyof Limits, [most: number, why: string]>> = {
  requestSeconds: [28, 'API Gateway waits for 30 seconds'],
  jobSeconds: [870, 'a Lambda function runs for 15 minutes'],
  bodyMegabytes: [4.25, 'Lambda takes 6 MB, after base64'],
  answerMegabytes: [4.25, 'Lambda returns 6 MB, after base64'],
  resultSeconds: [29 * 86_400, 'a lifecycle rule removes results after 30 days'],
};

/** What a function holds besides its query: two Node processes and the caches. */
const OVERHEAD_MEGABYTES = 512;

export interface ResolvedSettings {
  environment: Record<string, string>;
  memorySize: number;
}

/** Refuses at synthesis what would otherwise fail once deployed. */
export function resolveSettings(props: XqlessProps): ResolvedSettings {
  const unknown = Object.keys(props.limits ?? {}).find((name) => !(name in DEFAULT_LIMITS));
  if (unknown) throw new Error(`The limit "${unknown}" is unknown.`);
  const given = { ...props.limits, engine: props.engine, allowedHosts: props.allowedHosts };
  const environment = Object.fromEntries(
    Object.entries(given)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [variableOf(name as keyof Settings), String(value)]),
  );
  const settings = readSettings(environment);
  for (const [name, [most, why]] of Object.entries(CEILINGS)) {
    if (settings[name as keyof Limits] > most) {
      throw new Error(`limits.${name} can be ${most} at most, because ${why}.`);
    }
  }
  const { memorySize = Math.min(Math.ceil(settings.memoryMegabytes) + 1024, 10_240) } = props;
  if (memorySize < settings.memoryMegabytes + OVERHEAD_MEGABYTES) {
    throw new Error(
      `memorySize (${memorySize}) must exceed limits.memoryMegabytes (${settings.memoryMegabytes}) by ${OVERHEAD_MEGABYTES} or more.`,
    );
  }
  return { environment, memorySize };
}

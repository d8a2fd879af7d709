import { basename, join } from 'node:path';
import { withServer } from '../drivers/server-process.ts';
import { withPeer } from '../peers/peer.ts';
import type { Engine, Settings } from '../settings.ts';
import { Client } from './client.ts';

export type Clients = ReadonlyMap<Engine, Client>;

export interface Lineup {
  engines: readonly Engine[];
  inputs: readonly string[];
  /** The name of the folder for these servers' CPU profiles, if they may have any. */
  profileName?: string;
}

/** Runs `use` beside a fresh server for each engine, all with the same inputs. */
export function withServers(
  { engines, inputs, profileName }: Lineup,
  settings: Settings,
  use: (clients: Clients) => Promise<void>,
): Promise<void> {
  const clients = new Map<Engine, Client>();
  function startNext(): Promise<void> {
    const engine = engines.at(clients.size);
    if (!engine) return use(clients);
    const connect = (url: string): Promise<void> => {
      const client = new Client(url);
      clients.set(engine, client);
      return startNext().finally(() => client.close());
    };
    if (engine !== 'xqless') return withPeer(engine, inputs, settings, connect);
    const setup = {
      parent: settings.work,
      files: Object.fromEntries(inputs.map((input) => [basename(input), input])),
      isLikeLambda: true,
      profile: settings.profile && profileName && join(settings.profile, profileName),
    };
    return withServer(setup, ({ url }) => connect(url));
  }
  return startNext();
}

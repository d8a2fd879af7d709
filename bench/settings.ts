export const PEERS = ['basex', 'saxon'] as const;
export type Peer = (typeof PEERS)[number];

export const ENGINES = ['xqless', ...PEERS] as const;
export type Engine = (typeof ENGINES)[number];

/** The same text again, a text that differs each time, and a query that the server has never seen. */
export const MODES = ['same', 'changed', 'first'] as const;
export type Mode = (typeof MODES)[number];

export interface Settings {
  /** The folder of the QT3 suite, which holds XMark. */
  suite: string;
  /** The folder for generated data, answers and saved times. */
  work: string;
  basexJar: string;
  /** The folder of Saxon's jars. */
  saxon?: string;
  engines: Engine[];
  modes: Mode[];
  /** Only queries whose name matches. */
  query: RegExp;
  /** How long each query is warmed up, and then measured, for each engine and mode. */
  seconds: number;
  /** How many fresh servers give a first run each. */
  servers: number;
  /** Whether the peers' times and answers may come from an earlier run. */
  reuse?: boolean;
  /** Where our host and our worker write CPU profiles. */
  profile?: string;
}

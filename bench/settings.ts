export const ENGINES = ['xqless', 'basex', 'fontoxpath'] as const;
export type Engine = (typeof ENGINES)[number];

export interface Settings {
  /** The folder of the QT3 suite, which holds XMark. */
  suite: string;
  /** The folder for generated data, answers and saved times. */
  work: string;
  basexJar: string;
  engines: Engine[];
  /** Only queries whose name matches. */
  query: RegExp;
  /** How long each query is warmed up, and then measured. */
  seconds: number;
  /** Whether the other engines' times may come from an earlier run. */
  reuse: boolean;
  /** Where our engine's process writes a CPU profile. */
  profile?: string;
}

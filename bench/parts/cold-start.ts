import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { RESOURCE_VARIABLES } from '../../lib/contract/settings.ts';
import { bundleEntries } from '../../scripts/bundle-entries.ts';
import { bundleFunctions } from '../../scripts/bundle-functions.ts';
import { ROOT } from '../../scripts/bundle-options.ts';
import { bundleSandbox } from '../../scripts/bundle-sandbox.ts';
import { withTokenBucket } from '../drivers/token-bucket.ts';
import { atMost, figure, type Section } from '../report/section.ts';
import type { Settings } from '../settings.ts';
import { median } from '../statistics.ts';

const RUNS = 21;
const INTERNAL_BUCKET = 'internal';
const NOWHERE = 'http://127.0.0.1:1';

/** Enough for the function to start. With IAM, `1+3` calls no service. */
const LAMBDA_ENVIRONMENT = {
  [RESOURCE_VARIABLES.filesBucket]: 'files',
  [RESOURCE_VARIABLES.internalBucket]: INTERNAL_BUCKET,
  [RESOURCE_VARIABLES.table]: 'jobs',
  [RESOURCE_VARIABLES.queue]: `${NOWHERE}/queue`,
  [RESOURCE_VARIABLES.name]: 'benchmark',
  [RESOURCE_VARIABLES.authorization]: 'iam',
  // As on Lambda, there are no shared settings of the SDK.
  HOME: import.meta.dirname,
  AWS_REGION: 'us-east-1',
  AWS_ENDPOINT_URL: NOWHERE,
  AWS_ACCESS_KEY_ID: 'dummy',
  AWS_SECRET_ACCESS_KEY: 'dummy',
  POWERTOOLS_LOG_LEVEL: 'ERROR',
};

/** From starting a process until it prints 4. */
async function timeToAnswer(
  [program, ...parameters]: string[],
  env: NodeJS.ProcessEnv,
): Promise<number> {
  const start = performance.now();
  const child = spawn(program, parameters, {
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 60_000,
  });
  let answer = '';
  let milliseconds = NaN;
  child.stdout.on('data', (chunk: Buffer) => {
    if (answer === '') milliseconds = performance.now() - start;
    answer += chunk.toString();
  });
  const [complaints] = await Promise.all([text(child.stderr), once(child, 'close')]);
  if (answer.trim() !== '4')
    throw new Error(`${program} answered 1+3 with "${answer}". ${complaints}`);
  return milliseconds;
}

export async function measureColdStart(settings: Settings): Promise<Section> {
  const bundles = join(settings.work, 'functions');
  await bundleFunctions(bundles);
  const runtime = join(import.meta.dirname, '../drivers/first-answer.mjs');
  const command = [process.execPath, runtime, join(bundles, 'eval/index.mjs')];
  // Inside the project, where the command finds the packages that it imports.
  const installed = join(ROOT, '.cache', 'command');
  await Promise.all([bundleEntries(installed), bundleSandbox(join(installed, 'sandbox'))]);
  const commandLine = [process.execPath, join(installed, 'cli.mjs'), 'eval', '1+3'];
  const hasBasex = settings.engines.includes('basex');
  const withIam: number[] = [];
  const withToken: number[] = [];
  const ofCommand: number[] = [];
  const theirs: number[] = [];
  await withTokenBucket(INTERNAL_BUCKET, async (endpoint, token) => {
    const tokenEnvironment = {
      ...LAMBDA_ENVIRONMENT,
      [RESOURCE_VARIABLES.authorization]: 'tokens',
      AWS_ENDPOINT_URL: endpoint,
    };
    for (let run = 0; run < RUNS; run++) {
      withIam.push(await timeToAnswer(command, LAMBDA_ENVIRONMENT));
      withToken.push(await timeToAnswer([...command, token], tokenEnvironment));
      ofCommand.push(await timeToAnswer(commandLine, {}));
      if (hasBasex) theirs.push(await timeToAnswer(['basex', '1+3'], process.env));
    }
  });
  const title = 'A new process to its first answer';
  const ours = [
    { name: 'The eval bundle, with IAM', milliseconds: median(withIam), target: 0.5 },
    { name: 'The eval bundle, with a token', milliseconds: median(withToken), target: 0.5 },
    { name: '`xqless eval 1+3`', milliseconds: median(ofCommand), target: 1 },
  ];
  const rows = [
    ['Process', 'ms'],
    ...ours.map(({ name, milliseconds }) => [name, figure(milliseconds)]),
  ];
  if (!hasBasex) return { title, rows, verdicts: [], faults: [] };
  rows.push(['`basex 1+3`', figure(median(theirs))]);
  const verdicts = ours.map(({ name, milliseconds, target }) =>
    atMost(`${name}: time to a first answer over BaseX's`, milliseconds / median(theirs), target),
  );
  return { title, rows, verdicts, faults: [] };
}

import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { Annotations, type CfnResource, CustomResource, Duration, Stage } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { Asset } from 'aws-cdk-lib/aws-s3-assets';
import { Construct } from 'constructs';
import { encodeProject } from '../lib/contract/projects.ts';
import { readSettings } from '../lib/contract/settings.ts';
import { readProject } from '../lib/project/folder.ts';
import type { Parts } from './parts.ts';
import type { Scheduler } from './scheduler.ts';

const TIMEOUT_MINUTES = 10;

export interface ProjectProps {
  folder: string;
  parts: Parts;
  scheduler: Scheduler;
  /** The deployment's settings. */
  environment: Record<string, string>;
}

/** All that a function needs in order to apply a project. */
export function grantApply(lambda: Lambda, { storage }: Parts, scheduler: Scheduler): void {
  scheduler.grantJobs(lambda);
  scheduler.state.grant(lambda, 'DeleteItem');
  storage.grantUpdates(lambda);
  storage.grantManagingIndexes(lambda);
  storage.grantInternal(lambda, 'projects/', 'read', 'write', 'delete');
  storage.grantInternal(lambda, 'tokens/', 'read');
}

/** Applies a project folder at each deployment, and removes it with the stack. */
export class Project extends Construct {
  constructor(
    scope: Construct,
    id: string,
    { folder, parts, scheduler, environment }: ProjectProps,
  ) {
    super(scope, id);
    for (const warning of check(folder, environment))
      Annotations.of(this).addWarningV2('xqless:project', warning);

    const { outdir } = Stage.of(this)!;
    const source = readProject(folder, { without: outdir, limits: readSettings(environment) });
    const path = join(outdir, `project.${this.node.addr}.json.gz`);
    mkdirSync(outdir, { recursive: true });
    writeFileSync(path, gzipSync(encodeProject(source)));
    const asset = new Asset(this, 'Asset', { path });

    const lambda = parts.functions.add('project', {
      description: "Applies the deployment's project",
      timeout: Duration.minutes(TIMEOUT_MINUTES),
      runsQueries: true,
    });
    grantApply(lambda, parts, scheduler);
    // Not this asset alone: a changed policy takes time to apply, and a rollback reads the old asset.
    const assets = asset.bucket.arnForObjects('*.gz');
    lambda.addToRolePolicy(new PolicyStatement({ actions: ['s3:GetObject'], resources: [assets] }));
    const resource = new CustomResource(this, 'Resource', {
      serviceToken: lambda.functionArn,
      properties: {
        Bucket: asset.s3BucketName,
        Key: asset.s3ObjectKey,
        // CloudFormation calls the function only if a property has changed.
        Synthesized: new Date().toISOString(),
      },
    });
    // Lambda's retry of a call that timed out would apply the project again during the rollback.
    lambda.configureAsyncInvoke({ retryAttempts: 0 });
    resource.node.addDependency(lambda);
    // Set directly: the high-level property writes a string, which the template's validation warns of.
    (resource.node.defaultChild as CfnResource).addPropertyOverride(
      'ServiceTimeout',
      (TIMEOUT_MINUTES + 1) * 60,
    );
  }
}

/** Gives the warnings. It runs `xqless check`, because checking is asynchronous and a construct is not. */
function check(folder: string, environment: Record<string, string>): string[] {
  const command = ['cli.mjs', '../cli.mjs', '../lib/cli/main.ts']
    .map((candidate) => fileURLToPath(new URL(candidate, import.meta.url)))
    .find((candidate) => existsSync(candidate));
  if (!command) throw new Error('The xqless command is missing. Run "npm run build" in xqless.');
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('XQLESS_'));
  const { status, stderr, error } = spawnSync(process.execPath, [command, 'check', '--', folder], {
    env: { ...Object.fromEntries(inherited), ...environment },
    encoding: 'utf8',
    timeout: TIMEOUT_MINUTES * 60_000,
  });
  if (error) throw error;
  if (status !== 0) throw new Error(`The project cannot be deployed.\n${stderr.trimEnd()}`);
  return Array.from(stderr.matchAll(/^xqless: warning: (.*)/gm), ([, warning]) => warning);
}

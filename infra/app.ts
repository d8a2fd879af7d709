/** What `npx cdk deploy` runs. The context keys `name` and `xqless` hold the stack's name and properties. */
import { resolve } from 'node:path';
import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { bundleFunctions } from '../scripts/bundle-functions.ts';
import type { XqlessProps } from './props.ts';
import { XqlessStack } from './stack.ts';

const app = new App();
const bundles = resolve(app.outdir, 'bundles');
await bundleFunctions(bundles);

// An object in cdk.json, but text on the command line.
const given: unknown = app.node.tryGetContext('xqless') ?? {};
const props = (typeof given === 'string' ? JSON.parse(given) : given) as XqlessProps;

new XqlessStack(app, String(app.node.tryGetContext('name') ?? 'xqless'), { ...props, bundles });
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
app.synth();

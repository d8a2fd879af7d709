import { CfnOutput, Stack } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import type { XqlessProps } from './props.ts';
import { Xqless } from './xqless.ts';

/** The construct alone in a stack, with outputs that say where everything is. */
export class XqlessStack extends Stack {
  constructor(scope: Construct, id: string, props: XqlessProps) {
    super(scope, id, { description: 'xqless: XQuery as a serverless API' });
    const { url, bucket, adminToken } = new Xqless(this, 'Xqless', props);
    new CfnOutput(this, 'Url', { value: url });
    new CfnOutput(this, 'Bucket', { value: bucket.bucketName });
    if (adminToken) new CfnOutput(this, 'AdminTokenSecret', { value: adminToken.secretArn });
  }
}

import { Duration } from 'aws-cdk-lib';
import type { LifecycleRule } from 'aws-cdk-lib/aws-s3';

/** As far back as DynamoDB's point-in-time recovery reaches. */
const DEFAULT_OLD_VERSION_DAYS = 35;

interface Keeping {
  /** After which an object goes. Without it, objects stay. */
  days?: number;
  /** Whether its old versions are of no use in a recovery, and so go after a day. */
  isTransient?: boolean;
}

/** All that the internal bucket holds. S3 can refuse rules that overlap, so none covers the rest. */
const INTERNAL = {
  'answers/': { days: 1, isTransient: true },
  'scratch/': { days: 1, isTransient: true },
  'snapshots/': { days: 30, isTransient: true },
  'results/': { days: 30, isTransient: true },
  'updates/': { isTransient: true },
  'indexes/': { isTransient: true },
  'definitions/': {},
  'projects/': {},
  'tokens/': {},
} satisfies Record<string, Keeping>;

/** A prefix that has a lifecycle rule, or a folder under one. */
export type InternalPrefix = `${keyof typeof INTERNAL}${'' | `${string}/`}`;

export function lifecycleRules(
  oldVersionDays = DEFAULT_OLD_VERSION_DAYS,
): Record<'files' | 'internal', LifecycleRule[]> {
  if (!Number.isInteger(oldVersionDays) || oldVersionDays < 1) {
    throw new Error(`oldVersionDays must be a whole number from 1, not ${oldVersionDays}.`);
  }
  const rule = ({ days, isTransient }: Keeping, prefix?: string): LifecycleRule => ({
    prefix,
    noncurrentVersionExpiration: Duration.days(isTransient ? 1 : oldVersionDays),
    abortIncompleteMultipartUploadAfter: Duration.days(1),
    // S3 takes one or the other. An expiry also clears the delete markers.
    ...(days ? { expiration: Duration.days(days) } : { expiredObjectDeleteMarker: true }),
  });
  return {
    files: [rule({})],
    internal: Object.entries(INTERNAL).map(([prefix, keeping]) => rule(keeping, prefix)),
  };
}

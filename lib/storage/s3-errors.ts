import type { S3ServiceException } from '@aws-sdk/client-s3';
import { Problem, unavailable } from '../contract/problem.ts';

export function statusOf(error: unknown): number | undefined {
  return (error as Partial<S3ServiceException>).$metadata?.httpStatusCode;
}

export function isMissingKey(error: unknown): boolean {
  return statusOf(error) === 404 && (error as Error).name !== 'NoSuchBucket';
}

/** The SDK's messages can name accounts and roles, so only the error's name is passed on. */
export function failure(action: string, error: unknown): Problem {
  if (error instanceof Problem) return error;
  const reason = statusOf(error) ? (error as Error).name : 'the connection failed';
  return unavailable(`S3 could not ${action}: ${reason}.`, error);
}

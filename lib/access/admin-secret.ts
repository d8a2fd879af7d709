import { unavailable } from '../contract/problem.ts';
import { sha256 } from '../storage/sha256.ts';
import type { AdminHash } from './tokens.ts';

/** Bounds how long the old token works after the secret is changed. */
const CACHE_MILLISECONDS = 30_000;

/** The first admin token of a deployment, from Secrets Manager. */
export function adminHashFromSecret(secretId: string): AdminHash {
  let cached: { hash: string | undefined; expires: number } | undefined;
  return async () => {
    const now = Date.now();
    if (!cached || cached.expires <= now) {
      const token = await readSecret(secretId);
      cached = { hash: token && sha256(token), expires: now + CACHE_MILLISECONDS };
    }
    return cached.hash;
  };
}

async function readSecret(secretId: string): Promise<string | undefined> {
  // Most requests carry an issued token, so a cold start does not load this client.
  const sdk = await import('@aws-sdk/client-secrets-manager');
  const client = new sdk.SecretsManagerClient({});
  try {
    const secret = await client.send(new sdk.GetSecretValueCommand({ SecretId: secretId }));
    return secret.SecretString?.trim();
  } catch (error) {
    throw unavailable('Secrets Manager could not be asked for the admin token.', error);
  } finally {
    client.destroy();
  }
}

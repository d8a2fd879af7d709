import { Problem } from './problem.ts';

/** In rising order: each level includes the ones before it. */
export const PERMISSIONS = ['none', 'read', 'write', 'create', 'admin'] as const;

export type Permission = (typeof PERMISSIONS)[number];

export function allows(held: Permission, needed: Permission): boolean {
  return PERMISSIONS.indexOf(held) >= PERMISSIONS.indexOf(needed);
}

/** A request for a permission can narrow the one that is held, and never widen it. */
export function narrow(held: Permission, requested: Permission = held): Permission {
  return allows(held, requested) ? requested : held;
}

/** Whom a request, a query or a job acts for. */
export interface Caller {
  owner: string;
  permission: Permission;
}

/** The first admin token's holder, and every caller of a local server without `--auth`. */
export const ADMIN: Caller = { owner: 'admin', permission: 'admin' };

/** Refuses with 403 unless `held` is enough. `action` starts a sentence, as in "Reading a file". */
export function demand(held: Permission, needed: Permission, action: string): void {
  if (allows(held, needed)) return;
  throw new Problem({
    status: 403,
    code: 'xquery:permission',
    detail: `${action} needs the permission "${needed}", and the caller has "${held}".`,
  });
}

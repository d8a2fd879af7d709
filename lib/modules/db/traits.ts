import type { Traits } from '../../xquery/functions.ts';

export function reading(summary: string): Traits {
  return { effects: ['reads-storage'], permission: 'read', checksPermission: true, summary };
}

export function opening(summary: string): Traits {
  return { ...reading(summary), opensCollection: true };
}

export function describing(summary: string): Traits {
  return { ...reading(summary), effects: ['reads-storage', 'creates-nodes'] };
}

export function updating(permission: Traits['permission'], summary: string): Traits {
  return { effects: ['volatile'], updating: true, permission, checksPermission: true, summary };
}

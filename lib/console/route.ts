import { Store } from './store.ts';

/** `#/files/orders/` is the view `files` with the subject `orders/`. */
export interface Route {
  view: string;
  subject: string;
}

function current(): Route {
  const [view, ...rest] = location.hash.slice('#/'.length).split('/');
  try {
    return { view: view || 'query', subject: decodeURIComponent(rest.join('/')) };
  } catch {
    return { view, subject: '' };
  }
}

export const route = new Store(current());
addEventListener('hashchange', () => route.set(current()));

export function href(view: string, subject = ''): string {
  return `#/${view}${subject && '/'}${subject.split('/').map(encodeURIComponent).join('/')}`;
}

export function go(view: string, subject?: string): void {
  location.hash = href(view, subject);
}

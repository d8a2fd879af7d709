import { APP } from '../../contract/restxq.ts';
import type { AppServices } from '../restxq/dispatch.ts';
import type { Route } from '../route.ts';

/** Open, because each function decides whether its callers need a token. */
export const appRoutes = [`/${APP}`, `/${APP}/{path+}`].map((path): Route<AppServices> => ({
  method: 'ANY',
  path,
  summary: `Calls a RESTXQ function of the modules under ${APP}/`,
  permission: 'open',
  hidden: true,
  async handle(request, services) {
    // It brings part of the engine into the host, which other routes need not wait for.
    const { dispatch } = await import('../restxq/dispatch.ts');
    return dispatch(request, services);
  },
}));

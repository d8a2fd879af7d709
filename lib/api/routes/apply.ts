import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { type ApplyResult, PART_ACTIONS, PART_KINDS } from '../../contract/projects.ts';
import type { Projects } from '../../project/projects.ts';
import { ProjectBody, toProject, toProjectSource } from '../project-body.ts';
import { json, type Route } from '../route.ts';
import { WarningList } from '../schemas.ts';
import { FILE_CLOCK_LAG_MILLISECONDS } from './triggers.ts';

export const applyRoutes: Route<{ projects: Projects }>[] = [
  {
    method: 'POST',
    path: '/v1/apply',
    summary:
      "Makes the server match a project's files, triggers, services and indexes. Any bad entry refuses the whole",
    permission: 'admin',
    body: ProjectBody,
    answer: z.object({
      name: z.string(),
      changes: z.array(
        z.object({ action: z.enum(PART_ACTIONS), kind: z.enum(PART_KINDS), id: z.string() }),
      ),
      warnings: WarningList,
    }) satisfies z.ZodType<ApplyResult>,
    async handle(request, { projects }) {
      const body = await request.json(ProjectBody, 'projectMegabytes');
      const project = await toProject(toProjectSource(body), request.settings);
      const result = await projects.apply(request.caller, project, body);
      if (result.changes.some(({ kind }) => kind === 'trigger'))
        await sleep(FILE_CLOCK_LAG_MILLISECONDS);
      return json(result);
    },
  },
];

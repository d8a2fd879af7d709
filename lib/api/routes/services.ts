import type { JobRequest } from '../../jobs/new-job.ts';
import { readJobsXml, writeJobsXml } from '../../jobs/jobs-xml.ts';
import { located } from '../../jobs/errors.ts';
import { toSource } from '../evaluation-request.ts';
import type { Answer, Route } from '../route.ts';
import type { JobServices } from './jobs.ts';

export const serviceRoutes: Route<JobServices>[] = [
  {
    method: 'GET',
    path: '/v1/services',
    summary: "Gives all services in the form of BaseX's jobs.xml",
    permission: 'admin',
    rawAnswer: 'application/xml',
    handle: async ({ caller }, { jobs }) => asXml(await jobs.services.list(caller)),
  },
  {
    method: 'PUT',
    path: '/v1/services',
    summary: 'Replaces all services with those of a jobs.xml. Any bad entry refuses the whole',
    permission: 'admin',
    rawBody: 'application/xml',
    rawAnswer: 'application/xml',
    async handle(request, { jobs }) {
      const entries = readJobsXml(await request.text());
      for (const { place, request: service } of entries) {
        try {
          toSource(service.source, request.settings);
        } catch (error) {
          throw located(place, error);
        }
      }
      return asXml(await jobs.services.replaceAll(request.caller, entries));
    },
  },
];

function asXml(services: JobRequest[]): Answer {
  return { body: writeJobsXml(services), mediaType: 'application/xml; charset=utf-8' };
}

/** Reads a project. Its triggers, services and indexes are the bodies of their routes. */
import * as z from 'zod';
import { checkDatabaseName, checkPath, resolvePath } from '../contract/paths.ts';
import { badRequest } from '../contract/problem.ts';
import { MANIFEST, type ProjectSource } from '../contract/projects.ts';
import type { Limits } from '../contract/settings.ts';
import type { JobRequest } from '../jobs/new-job.ts';
import { ManifestText } from '../project/manifest-text.ts';
import { atEntry, type Project } from '../project/project.ts';
import { checkLanguage, IndexBody } from './index-body.ts';
import { JobBody, toJobRequest } from './routes/jobs.ts';
import { TriggerBody } from './routes/triggers.ts';
import { explain, parseJson } from './validation.ts';

const Name = z.string().min(1).max(200);

export const ProjectBody = z.strictObject({
  name: Name.meta({ description: 'Tells the project from others, unless the manifest has a name' }),
  manifest: z.string().meta({ description: `The text of ${MANIFEST}` }),
  files: z
    .array(z.strictObject({ path: z.string(), base64: z.base64() }))
    .optional()
    .meta({ description: "The files that the manifest's patterns select" }),
  dryRun: z.boolean().optional(),
  force: z
    .boolean()
    .optional()
    .meta({ description: 'Overwrites data files that others have changed' }),
});

const Manifest = z.strictObject({
  name: Name.optional(),
  files: z.array(z.string()).optional(),
  triggers: z.record(z.string(), TriggerBody).optional(),
  services: z.record(z.string(), JobBody).optional(),
  indexes: z.record(z.string(), IndexBody).optional(),
});

export function toProjectSource({
  name,
  manifest,
  files = [],
}: z.output<typeof ProjectBody>): ProjectSource {
  return {
    name,
    manifest,
    files: files.map(({ path, base64 }) => ({ path, bytes: Buffer.from(base64, 'base64') })),
  };
}

export async function toProject(source: ProjectSource, limits: Limits): Promise<Project> {
  const manifest = new ManifestText(source.manifest);
  const {
    name = source.name,
    triggers = {},
    services = {},
    indexes = {},
  } = validated(manifest, limits);
  checkPaths(source.files);
  const project: Project = {
    name,
    manifest,
    files: source.files,
    triggers: new Map(),
    services: new Map(),
    indexes: new Map(Object.entries(indexes)),
  };
  for (const [id, body] of Object.entries(triggers)) {
    const uri = await atEntry(
      manifest,
      { kind: 'trigger', id },
      () => body.uri && resolvePath(body.uri),
    );
    project.triggers.set(id, { ...body, uri });
  }
  for (const [id, body] of Object.entries(services)) {
    project.services.set(
      id,
      await atEntry(manifest, { kind: 'service', id }, () => toService(id, body, limits)),
    );
  }
  for (const [id, body] of project.indexes) {
    await atEntry(manifest, { kind: 'index', id }, () => {
      checkDatabaseName(id);
      return checkLanguage(body);
    });
  }
  return project;
}

function validated(manifest: ManifestText, limits: Limits): z.output<typeof Manifest> {
  const value = parseJson(manifest.text, limits);
  const { data, error } = Manifest.safeParse(value);
  if (data) return data;
  const { path, detail } = explain(error.issues);
  throw manifest.refuse(path, path.length > 0 ? detail : `${MANIFEST} must hold a JSON object.`);
}

function toService(id: string, body: z.output<typeof JobBody>, limits: Limits): JobRequest {
  const { options = {} } = body;
  if ((options.id ?? id) !== id)
    throw badRequest('The option "id" differs from the name of the entry. Leave it out.');
  if (options.service === false) throw badRequest('The option "service" cannot be false here.');
  return toJobRequest({ ...body, options: { ...options, id, service: true } }, limits);
}

function checkPaths(files: ProjectSource['files']): void {
  const seen = new Set<string>();
  for (const { path } of files) {
    if (seen.has(checkPath(path))) throw badRequest(`The file ${path} is given twice.`);
    seen.add(path);
  }
}

import type { Limits } from '../../contract/settings.ts';
import { parseXml } from '../../xquery/xml/parse.ts';
import type { CheckXmlTask } from '../tasks.ts';
import { documentLimitsOf } from './documents.ts';
import { stage } from './errors.ts';

/** The native parser decides what may be stored, whichever engine is the default. */
export function checkXml({ path, bytes }: CheckXmlTask, settings: Limits): void {
  stage(400, () => parseXml(bytes, { uri: path, limits: documentLimitsOf(settings) }));
}

/** A trigger as its form holds it, and as the service takes it. */
import type { ExternalVariable } from '../../../client/client.ts';
import { FILE_EVENTS, firesOn, type InputKind } from '../../../contract/input-file.ts';
import type { TriggerBody, TriggerInfo } from '../../../contract/jobs.ts';
import { toBindings, toTypedInputs, type TypedInputs } from './typed-bindings.ts';
import { type Carried, formatOutput, toOutput, toCount } from './typed-job.ts';

type Events = 'created' | 'deleted' | 'both';

export const BLANK_TRIGGER = {
  /** Whether the form began with the stored trigger of this id. */
  isStored: false,
  id: '',
  prefix: '',
  suffix: '.xml',
  on: undefined as Events | undefined,
  input: undefined as InputKind | undefined,
  uri: '',
  inputs: {} as TypedInputs,
  target: '',
  output: '',
  retries: '',
  carried: {} as Carried,
};

export type TypedTrigger = typeof BLANK_TRIGGER;

export function eventsOf(trigger: TriggerInfo): Events | undefined {
  if (!firesOn(trigger, 'deleted')) return undefined;
  return firesOn(trigger, 'created') ? 'both' : 'deleted';
}

export function toTypedTrigger(trigger: TriggerInfo): TypedTrigger {
  const { id, prefix, suffix, input, uri, bindings, target = '' } = trigger;
  const { retries, ...options } = trigger.options ?? {};
  return {
    isStored: true,
    id,
    prefix,
    suffix,
    on: eventsOf(trigger),
    input,
    uri,
    inputs: toTypedInputs(bindings),
    target,
    output: formatOutput(trigger.output),
    retries: String(retries ?? ''),
    carried: { bindings, options },
  };
}

export function toTrigger(
  typed: TypedTrigger,
  variables: readonly ExternalVariable[],
): TriggerBody {
  const { prefix, suffix, on, carried } = typed;
  return {
    prefix,
    suffix,
    on: on && (on === 'both' ? [...FILE_EVENTS] : [on]),
    input: on === 'deleted' ? undefined : typed.input,
    uri: typed.uri.trim(),
    bindings: toBindings(carried.bindings, typed.inputs, variables),
    target: typed.target.trim() || undefined,
    output: toOutput(typed.output),
    options: { ...carried.options, retries: toCount('Retries', typed.retries) },
  };
}

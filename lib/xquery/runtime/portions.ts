/** Paths take stored documents and records one at a time, and any other value in one portion. */
import { StoredDocuments } from '../context/conditions.ts';
import { SequenceView, type Value } from '../values/sequence.ts';
import { Gathering, ParkedNodes } from './parking.ts';

/** Beyond these, there is one for each further slot. */
export function portionCount(input: Value): number {
  if (input instanceof SequenceView && input.isOpenEnded) return 0;
  if (input instanceof StoredDocuments) return input.slots;
  return input instanceof ParkedNodes ? input.portions : 1;
}

/** The trees of a portion's nodes all come before those of the next. It may be empty. */
export function portionAt(input: Value, index: number): Value {
  if (input instanceof StoredDocuments) return input.inSlot(index);
  if (input instanceof SequenceView && input.isOpenEnded) return input.at(index);
  return input instanceof ParkedNodes ? input.portion(index) : input;
}

/** Joins what a path finds in each portion. `soFar` starts as null, and one portion costs no object. */
export function withFindings(
  soFar: Gathering | Value,
  portions: number,
  found: Value,
): Gathering | Value {
  if (portions === 1) return found;
  const findings = soFar instanceof Gathering ? soFar : new Gathering();
  findings.add(found);
  return findings;
}

export function valueOfFindings(findings: Gathering | Value): Value {
  return findings instanceof Gathering ? findings.value() : findings;
}

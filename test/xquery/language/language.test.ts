import { describe } from 'vitest';
import { QUERIES } from './queries.ts';
import { examples } from '../support.ts';

describe.each(Object.entries(QUERIES))('%s', (_topic, rows) => examples(rows));

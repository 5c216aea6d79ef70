// What a run measures, and at what size.

import { parseArgs } from 'node:util';

const PARTS = ['import', 'check', 'mixed', 'journal', 'scale', 'saturation', 'retention'];

export const { values: flags } = parseArgs({
  options: {
    json: { type: 'boolean' },
    only: { type: 'string' },
    rows: { type: 'string' },
    // A tiny run checks every answer within a minute or so. Its times mean nothing.
    tiny: { type: 'boolean' },
  },
});

const chosen = flags.only?.split(',') ?? PARTS;
if (!chosen.every((part) => PARTS.includes(part))) {
  throw new Error(`--only takes some of these, separated by commas: ${PARTS.join(', ')}`);
}
export const includes = (part) => chosen.includes(part);

/** Scales a count or a time down for a tiny run. */
export const sized = (amount) => (flags.tiny ? amount / 100 : amount);

export const ROWS = Number(flags.rows ?? (flags.tiny ? 5000 : 1_000_000));
export const SMALL_ROWS = sized(100_000);
if (!(ROWS > 0 && ROWS % sized(50_000) === 0)) throw new Error('--rows takes a multiple of 50000');

export const ROUNDS = flags.tiny ? 1 : 5;
export const MAX_WARM_UPS = flags.tiny ? 0 : 5;
/** The calls in one round. */
export const CALLS = {
  check: sized(50_000),
  introspect: sized(20_000),
  list: sized(10_000),
  cancel: sized(8000),
};

export const progress = (text) => process.stderr.write(`${text}\n`);

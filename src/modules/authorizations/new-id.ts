import { randomInt } from 'node:crypto';
import { v7 as uuid } from 'uuid';

/** Keeps the ids of one millisecond in the order in which they were made. */
let sequence = randomInt(2 ** 30);

/** Makes a version 7 UUID that begins with `time`, so that ids sort by that time. */
export function newId(time = Date.now()): string {
  sequence = (sequence + 1) % 2 ** 32;
  return uuid({ msecs: time, seq: sequence });
}

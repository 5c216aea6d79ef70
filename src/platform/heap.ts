import { setFlagsFromString } from 'node:v8';

/**
 * Under load V8 sees many requests alive at once, takes their objects for long-lived, and from then
 * on makes them in the old generation. That nearly doubles the process's memory, and slows it.
 */
export function tuneHeap(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}

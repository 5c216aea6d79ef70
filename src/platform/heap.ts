import { setFlagsFromString } from 'node:v8';

/** Keeps the process's memory near what it uses. */
export function tuneHeap(): void {
  // Under load V8 sees many requests alive at once, takes their objects for long-lived, and from
  // then on makes them in the old generation. That nearly doubles the memory, and slows the process.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // On a machine with memory to spare, V8 would let the heap grow fourfold between collections,
  // which takes a large import to 300 MB.
  setFlagsFromString('--heap-growing-percent=200');
}

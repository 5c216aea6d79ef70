import type { DynamicModule, ForwardReference, Type } from '@nestjs/common';

export type NestModule = Type | DynamicModule;

type Import = NestModule | Promise<DynamicModule> | ForwardReference<() => NestModule> | undefined;

/** These modules and all that they import, as Nest will find them. */
export async function modulesWithin(modules: NestModule[]): Promise<NestModule[]> {
  const found = new Set<NestModule>();
  const queue = new Set<Import>(modules);
  for (const next of queue) {
    const module = await (next && 'forwardRef' in next ? next.forwardRef() : next);
    if (!module) continue;
    found.add(module);
    if (typeof module !== 'function') queue.add(module.module);
    for (const imported of metadataOf<Import>(module, 'imports')) queue.add(imported);
  }
  return [...found];
}

/** A list in a module's metadata, such as its `providers`. */
export function metadataOf<T>(module: NestModule, key: string): T[] {
  const list: unknown =
    typeof module === 'function' ? Reflect.getMetadata(key, module) : Reflect.get(module, key);
  return (list ?? []) as T[];
}

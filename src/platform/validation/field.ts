import type { Type } from '@nestjs/common';
import { getMetadataStorage } from 'class-validator';

/** How one of our decorators reads a field, and what it finds wrong with the value. */
export class Field {
  constructor(
    readonly read: (given: unknown) => unknown,
    readonly problem: (value: unknown) => string | undefined,
  ) {}
}

const fieldsByDto = new Map<Type, Map<string, Field>>();

/**
 * Reads input that is plainly valid, and gives undefined for any other. class-validator looks its
 * rules up afresh at each call, which is too slow for the token check.
 */
export function readIfValid<T extends object>(
  dto: Type<T>,
  input: Record<string, unknown>,
): T | undefined {
  const fields = fieldsByDto.get(dto) ?? findFields(dto);
  if (fields.size === 0) return undefined;
  for (const name in input) if (!fields.has(name)) return undefined;

  const instance = new dto();
  for (const [name, { read, problem }] of fields) {
    const value = read(input[name]);
    if (problem(value)) return undefined;
    if (value !== undefined) (instance as Record<string, unknown>)[name] = value;
  }
  return instance;
}

/** None for a DTO with any other validator, such as a team's. */
function findFields(dto: Type): Map<string, Field> {
  const rules = getMetadataStorage().getTargetValidationMetadatas(dto, '', false, false);
  const ours = rules.flatMap(({ propertyName, constraints }) => {
    const [field] = (constraints as unknown[] | undefined) ?? [];
    return field instanceof Field ? [[propertyName, field] as const] : [];
  });
  const fields = new Map(ours.length === rules.length ? ours : []);
  fieldsByDto.set(dto, fields);
  return fields;
}

import type { ArgumentMetadata, PipeTransform, Type } from '@nestjs/common';
import { plainToInstance } from 'class-transformer';
import { validateSync, type ValidationError } from 'class-validator';
import { type FieldProblem, InvalidInput } from '../errors';
import { readIfValid } from './field';

type UnknownFields = 'refuse' | 'ignore';

const MAX_PROBLEMS = 20;
const NOT_DTOS = new Set<unknown>([Object, String, Number, Boolean, Array]);

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads `input` as the DTO, or throws every problem that it has. */
export function validated<T extends object>(
  dto: Type<T>,
  input: unknown,
  unknownFields: UnknownFields = 'refuse',
): T {
  if (!isRecord(input)) throw InvalidInput.of('body', 'must be a JSON object');
  const valid = readIfValid(dto, input);
  if (valid) return valid;

  const instance = plainToInstance(dto, input);
  const errors = validateSync(instance, {
    whitelist: true,
    forbidNonWhitelisted: unknownFields === 'refuse',
  });
  if (errors.length > 0) throw new InvalidInput(problemsIn(errors).slice(0, MAX_PROBLEMS));
  return instance;
}

/** Validates each `@Body()` and `@Query()` that is declared as a class. */
export class DtoPipe implements PipeTransform {
  constructor(private readonly unknownFields: UnknownFields) {}

  transform(value: unknown, { type, metatype }: ArgumentMetadata): unknown {
    if (type === 'custom' || !metatype || NOT_DTOS.has(metatype)) return value;
    return validated(metatype as Type<object>, value ?? {}, this.unknownFields);
  }
}

function problemsIn(errors: ValidationError[], parent = ''): FieldProblem[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const field = parent + property.slice(0, 64);
    const messages = constraints.whitelistValidation
      ? ['is not a known field']
      : Object.values(constraints).map((message) => message.replace(`${property} `, ''));
    return [
      ...messages.map((message) => ({ field, message })),
      ...problemsIn(children, `${field}.`),
    ];
  });
}

import type { Type } from '@nestjs/common';
import { getMetadataStorage, type ValidationArguments } from 'class-validator';

type Check = (input: Record<string, unknown>) => boolean;

/** Has an entry for each of the service's own DTOs. A team's may transform its input in any way. */
const checksByDto = new WeakMap<object, Check | undefined>();

export function allowQuickValidation(prototype: object): void {
  checksByDto.set(prototype.constructor, undefined);
}

/**
 * Whether the input has only known fields, and each is a string that is valid as it stands. Such
 * input needs neither class-transformer nor class-validator, which looks its rules up on each call.
 * This runs the DTO's own rules, so the DTO remains the only definition of what is valid.
 */
export function isPlainlyValid(dto: Type, input: Record<string, unknown>): boolean {
  if (!checksByDto.has(dto)) return false;
  const check = checksByDto.get(dto) ?? compile(dto);
  checksByDto.set(dto, check);
  return check(input);
}

function compile(dto: Type): Check {
  const storage = getMetadataStorage();
  const rules = storage.getTargetValidationMetadatas(dto, '', false, false);
  const required = rules
    .filter(({ type }) => type === 'isDefined')
    .map((rule) => rule.propertyName);
  const checks = new Map<string, ((value: string) => unknown)[]>();
  for (const { propertyName, constraintCls, constraints } of rules) {
    const added = storage.getTargetValidatorConstraints(constraintCls).map(({ instance }) => {
      const context = { constraints } as ValidationArguments;
      return (value: string) => instance.validate(value, context);
    });
    checks.set(propertyName, [...(checks.get(propertyName) ?? []), ...added]);
  }

  const isValidField = (name: string, value: unknown) =>
    typeof value === 'string' && checks.get(name)?.every((check) => check(value) === true);
  return (input) =>
    required.every((name) => name in input) &&
    Object.keys(input).every((name) => isValidField(name, input[name]));
}

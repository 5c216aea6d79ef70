import { applyDecorators } from '@nestjs/common';
import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import {
  ArrayMaxSize,
  ArrayNotEmpty,
  IsBoolean,
  IsDate,
  IsDefined,
  IsIn,
  IsInt,
  IsOptional,
  Max,
  Min,
  ValidateBy,
  ValidateIf,
} from 'class-validator';
import { allowQuickValidation } from './quick-validation';
import { isHttpsUrl, textProblem } from './text';
import { parseTimestamp } from './timestamp';

// Each decorator here validates one kind of DTO field, and describes that field in OpenAPI.

interface FieldOptions {
  /** The field may be absent or null. */
  optional?: boolean;
  /**
   * An optional field may be absent, but not null. Set this where leaving the field out makes a call
   * do more, because a script sends null after a failed look-up.
   */
  refusesNull?: boolean;
  description?: string;
}

const MAX_URL_LENGTH = 2048;

/** Text that is not blank, and that PostgreSQL can store. */
export function Text(maxLength: number, options?: FieldOptions): PropertyDecorator {
  return field(options, { type: String, minLength: 1, maxLength }, [
    rule((value) => textProblem(value, maxLength)),
  ]);
}

export function TextList(
  maxItems: number,
  maxLength: number,
  options?: FieldOptions,
): PropertyDecorator {
  const message = `must be a list of 1 to ${maxItems} strings`;
  const items = { type: 'string', maxLength };
  return field(options, { type: 'array', minItems: 1, maxItems, items }, [
    ArrayNotEmpty({ message }),
    ArrayMaxSize(maxItems, { message }),
    rule((list) => {
      const problems = [list].flat().map((entry) => textProblem(entry, maxLength));
      const problem = problems.find(Boolean);
      return problem && `has an entry that ${problem}`;
    }),
  ]);
}

export function Choice(choices: readonly string[], options?: FieldOptions): PropertyDecorator {
  const message = `must be one of ${choices.join(', ')}`;
  return field(options, { type: String, enum: [...choices] }, [IsIn(choices, { message })]);
}

export function Flag(options?: FieldOptions): PropertyDecorator {
  return field(options, { type: Boolean }, [IsBoolean({ message: 'must be true or false' })]);
}

export function Count(maximum: number, options?: FieldOptions): PropertyDecorator {
  const error = { message: `must be a whole number from 1 to ${maximum}` };
  const rules = [IsInt(error), Min(1, error), Max(maximum, error)];
  return field(options, { type: 'integer', minimum: 1, maximum }, rules, Number);
}

export function Timestamp(options?: FieldOptions): PropertyDecorator {
  const message = 'must be an ISO 8601 time with an offset, such as 2027-01-31T10:00:00+08:00';
  const read = (text: string) => parseTimestamp(text) ?? text;
  return field(options, { type: String, format: 'date-time' }, [IsDate({ message })], read);
}

export function HttpsUrl(options?: FieldOptions): PropertyDecorator {
  const urlProblem = (value: unknown) =>
    isHttpsUrl(value) ? undefined : 'must be an https:// URL';
  return field(options, { type: String, format: 'uri', maxLength: MAX_URL_LENGTH }, [
    rule((value) => textProblem(value, MAX_URL_LENGTH) ?? urlProblem(value)),
  ]);
}

/** Makes a class-validator rule from a function that returns what is wrong with a value. */
function rule(problemOf: (value: unknown) => string | undefined): PropertyDecorator {
  return ValidateBy(
    { name: 'rule', validator: { validate: (value) => !problemOf(value) } },
    { message: ({ value }) => problemOf(value) ?? '' },
  );
}

/** `read` converts a value that arrives as a string, such as a number in a query string. */
function field(
  { optional = false, refusesNull = false, description }: FieldOptions = {},
  schema: ApiPropertyOptions,
  rules: PropertyDecorator[],
  read = (text: string): unknown => text,
): PropertyDecorator {
  const mayBeAbsent = refusesNull ? ValidateIf((_, value) => value !== undefined) : IsOptional();
  return applyDecorators(
    allowQuickValidation,
    Transform(({ obj, key }) => {
      const given = (obj as Record<string, unknown>)[key];
      if (given === null && !refusesNull) return undefined;
      return typeof given === 'string' ? read(given) : given;
    }),
    optional ? mayBeAbsent : IsDefined({ message: 'is required' }),
    ...rules,
    ApiProperty({ ...schema, description, required: !optional } as typeof schema),
  );
}

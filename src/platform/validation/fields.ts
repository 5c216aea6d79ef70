import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { ValidateBy } from 'class-validator';
import { Field } from './field';
import { parseTimestamp } from './timestamp';

// Each decorator says once how a field is read, checked and shown in OpenAPI.

interface FieldOptions {
  /** May be absent or null. */
  optional?: boolean;
  description?: string;
}

interface FieldType {
  schema: ApiPropertyOptions;
  /** Converts the text that JSON or a query string carries. */
  read?: (text: string) => unknown;
  /** What is wrong with a value, never quoting it: it may be a token. */
  problem: (value: unknown) => string | undefined;
}

const UNSTORABLE = /[\0\p{Surrogate}]/u;

export function textProblem(value: unknown, maxLength: number): string | undefined {
  if (typeof value !== 'string') return 'must be a string';
  if (!value.trim()) return 'must not be empty';
  if (value.length > maxLength && Array.from(value).length > maxLength) {
    return `must be at most ${maxLength} characters`;
  }
  return UNSTORABLE.test(value) ? 'must not hold a NUL or a lone surrogate' : undefined;
}

/** Makes text from elsewhere fit to store and show. */
export function storableText(value: string, maxLength: number): string {
  const characters = Array.from(value.slice(0, 2 * maxLength)).slice(0, maxLength);
  return characters.map((character) => character.replace(UNSTORABLE, '\uFFFD')).join('');
}

/** Text that is not blank, and that PostgreSQL can store. */
export function Text(maxLength: number, options?: FieldOptions): PropertyDecorator {
  return field(options, {
    schema: { type: String, minLength: 1, maxLength },
    problem: (value) => textProblem(value, maxLength),
  });
}

export function TextList(
  maxItems: number,
  maxLength: number,
  options?: FieldOptions,
): PropertyDecorator {
  return field(options, {
    schema: { type: 'array', minItems: 1, maxItems, items: { type: 'string', maxLength } },
    problem: (value) => {
      if (!Array.isArray(value) || value.length < 1 || value.length > maxItems) {
        return `must be a list of 1 to ${maxItems} strings`;
      }
      const problem = value.map((item) => textProblem(item, maxLength)).find(Boolean);
      return problem && `has an entry that ${problem}`;
    },
  });
}

export function Choice(choices: readonly string[], options?: FieldOptions): PropertyDecorator {
  return field(options, {
    schema: { type: String, enum: [...choices] },
    problem: (value) =>
      choices.includes(value as string) ? undefined : `must be one of ${choices.join(', ')}`,
  });
}

export function Flag(options?: FieldOptions): PropertyDecorator {
  return field(options, {
    schema: { type: Boolean },
    problem: (value) => (typeof value === 'boolean' ? undefined : 'must be true or false'),
  });
}

export function Count(maximum: number, options?: FieldOptions): PropertyDecorator {
  return field(options, {
    schema: { type: 'integer', minimum: 1, maximum },
    read: Number,
    problem: (value) =>
      Number.isInteger(value) && Number(value) >= 1 && Number(value) <= maximum
        ? undefined
        : `must be a whole number from 1 to ${maximum}`,
  });
}

export function Timestamp(options?: FieldOptions): PropertyDecorator {
  return field(options, {
    schema: { type: String, format: 'date-time' },
    read: (text) => parseTimestamp(text) ?? text,
    problem: (value) =>
      value instanceof Date
        ? undefined
        : 'must be an ISO 8601 time with an offset, such as 2027-01-31T10:00:00+08:00',
  });
}

export function HttpsUrl(options?: FieldOptions): PropertyDecorator {
  const maxLength = 2048;
  const isHttps = (value: string) => /^https:\/\/\S+$/i.test(value) && URL.canParse(value);
  return field(options, {
    schema: { type: String, format: 'uri', maxLength },
    problem: (value) =>
      textProblem(value, maxLength) ??
      (isHttps(value as string) ? undefined : 'must be an https:// URL'),
  });
}

function field(
  { optional = false, description }: FieldOptions = {},
  { schema, read, problem }: FieldType,
): PropertyDecorator {
  const absent = optional ? undefined : 'is required';
  const rule = new Field(
    (given) => (read && typeof given === 'string' ? read(given) : (given ?? undefined)),
    (value) => (value === undefined ? absent : problem(value)),
  );
  // From the original object, because class-transformer coerces a `Date` field loosely first.
  const convert = Transform(({ obj, key }) => rule.read((obj as Record<string, unknown>)[key]));
  const check = ValidateBy({
    name: 'field',
    constraints: [rule],
    validator: {
      validate: (value) => rule.problem(value) === undefined,
      defaultMessage: (failure) => rule.problem(failure?.value) ?? '',
    },
  });
  const document = ApiProperty({ ...schema, description, required: !optional } as typeof schema);

  return (target, property) => {
    for (const decorate of [convert, check, document]) decorate(target, property);
  };
}

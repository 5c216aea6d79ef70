import { type ArgumentMetadata, type Type, ValidationPipe } from '@nestjs/common';
import { plainToInstance } from 'class-transformer';
import { validateSync, type ValidationError } from 'class-validator';
import { type FieldProblem, InvalidInput } from '../errors';
import { isPlainlyValid } from './quick-validation';

const MAX_PROBLEMS = 20;
const UNKNOWN = 'is not a known field';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Nest's `ValidationPipe`, set up to throw an `InvalidInput` that names each invalid field. */
export class DtoPipe extends ValidationPipe {
  constructor(unknownFields: 'refuse' | 'ignore') {
    super({
      transform: true,
      transformOptions: { exposeUnsetFields: false },
      whitelist: true,
      forbidNonWhitelisted: unknownFields === 'refuse',
      stopAtFirstError: true,
      exceptionFactory: invalidRequest,
    });
  }

  /** Validates input that does not arrive through a route, such as a command's flags. */
  read<T extends object>(dto: Type<T>, input: unknown): T {
    const fields = asRecord(input);
    if (isPlainlyValid(dto, fields)) return Object.assign(new dto(), fields);
    const instance = plainToInstance(dto, fields, this.transformOptions);
    const errors = validateSync(instance, this.validatorOptions);
    if (errors.length > 0) throw new InvalidInput(problemsIn(errors).slice(0, MAX_PROBLEMS));
    return instance;
  }

  /** A parameter that is not a DTO is passed on unchanged, so the route's own pipes can convert it. */
  override async transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    if (!metadata.metatype || !this.toValidate(metadata)) return value;
    const [dto, fields] = [metadata.metatype as Type<object>, asRecord(value ?? {})];
    return isPlainlyValid(dto, fields)
      ? Object.assign(new dto(), fields)
      : super.transform(fields, metadata);
  }
}

const strict = new DtoPipe('refuse');

/** Converts `input` to the DTO, or throws an `InvalidInput` that lists its problems. */
export function validated<T extends object>(dto: Type<T>, input: unknown): T {
  return strict.read(dto, input);
}

function asRecord(input: unknown): Record<string, unknown> {
  if (isRecord(input) && !Buffer.isBuffer(input)) return input;
  throw InvalidInput.of('body', 'must be a JSON object');
}

/** The name of an unknown field is the caller's own text, which may be a token or a customer's id. */
function invalidRequest(errors: ValidationError[]): InvalidInput {
  const problems = problemsIn(errors).slice(0, MAX_PROBLEMS);
  const hasUnknown = problems.some(({ message }) => message === UNKNOWN);
  return new InvalidInput(problems, hasUnknown ? 'The request has an unknown field.' : undefined);
}

function problemsIn(errors: ValidationError[], parent = ''): FieldProblem[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const field = parent + property.slice(0, 64);
    const messages = constraints.whitelistValidation
      ? [UNKNOWN]
      : Object.values(constraints).map((message) => message.replace(`${property} `, ''));
    return [
      ...messages.map((message) => ({ field, message })),
      ...problemsIn(children, `${field}.`),
    ];
  });
}

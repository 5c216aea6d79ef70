import type { ExecutionContext } from '@nestjs/common';
import { type FieldProblem, InvalidInput } from '../errors';
import { requestOf } from './request';

/** Nest keeps a handler's parameters under this key. The name of a `@Body()` begins with "3:". */
const ROUTE_ARGUMENTS = '__routeArguments__';
/** A string in JSON text, and the colon that follows it if it is a key. */
const JSON_STRING = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?/g;

/**
 * Refuses the input of a POST or PUT that validation would never see: a query string, a body that
 * the route does not take, and the earlier value of a repeated key. Any of them may be a `dryRun` or
 * a `customerId`, without which the call would end more than the caller meant.
 */
export function refuseUnreadInput(context: ExecutionContext): void {
  const { method, uri, rawBody } = requestOf(context);
  if (method === 'GET' || method === 'HEAD') return;
  const takesBody = hasBodyParameter(context);
  if (/\?./.test(uri)) {
    const advice = takesBody ? 'put its fields in the JSON body' : 'it takes no fields';
    throw InvalidInput.of('query', `is not read by this route: ${advice}`);
  }

  const seen = new Set<string>();
  for (const key of keysIn(rawBody)) {
    const field = key.slice(0, 64);
    if (!takesBody) refuse({ field, message: 'is not a known field' });
    if (seen.has(key)) refuse({ field, message: 'must be given only once' });
    seen.add(key);
  }
}

/** An app may add fields of its own to every call, so the wallet's routes refuse only this one. */
export function refuseDryRun(context: ExecutionContext): void {
  const { query, rawBody } = requestOf(context);
  if ([...Object.keys(query as object), ...keysIn(rawBody)].includes('dryRun')) {
    refuse({ field: 'dryRun', message: 'is not a known field' });
  }
}

function hasBodyParameter(context: ExecutionContext): boolean {
  const { name } = context.getHandler();
  const parameters = Reflect.getMetadata(ROUTE_ARGUMENTS, context.getClass(), name) as object;
  return Object.keys(parameters).some((key) => key.startsWith('3:'));
}

/** The body has been parsed, so it is valid JSON. No core route takes a nested object. */
function keysIn(body?: Buffer): string[] {
  return [...(body?.toString() ?? '').matchAll(JSON_STRING)].flatMap(([, text = '', colon]) =>
    colon ? [JSON.parse(text) as string] : [],
  );
}

/** The field's name stays out of logs and spans, because it may be a token or a customer's id. */
function refuse(problem: FieldProblem): never {
  throw new InvalidInput([problem], 'The request has an unknown or repeated field.');
}

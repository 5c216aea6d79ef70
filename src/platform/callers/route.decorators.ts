import { applyDecorators, UseGuards, UsePipes } from '@nestjs/common';
import { ApiBearerAuth, ApiResponse, ApiTags, getSchemaPath } from '@nestjs/swagger';
import type { Role } from '../config/key-parsers';
import { Problem } from '../http/problem.filter';
import { DtoPipe } from '../validation/validate';
import { InternalKeyGuard, RequiredRole } from './internal-key.guard';
import { WalletJwtGuard } from './wallet-jwt.guard';

const ApiProblemResponse = ApiResponse({
  status: 'default',
  description: 'A problem, with a stable `code`.',
  content: { 'application/problem+json': { schema: { $ref: getSchemaPath(Problem) } } },
});

/** Puts a controller or a route behind the wallet's JWT. `@Caller()` gives the customer's id. */
export function WalletRoute(): ClassDecorator & MethodDecorator {
  return applyDecorators(
    UseGuards(WalletJwtGuard),
    UsePipes(new DtoPipe('ignore')),
    ApiTags('wallet'),
    ApiBearerAuth('wallet'),
    ApiProblemResponse,
  );
}

/**
 * Puts a controller or a route behind an internal key that has `role`. Unknown fields are
 * refused, because a misspelt `dryRun` or `authClientId` would widen what a call does.
 */
export function InternalRoute(role: Role): ClassDecorator & MethodDecorator {
  return applyDecorators(
    RequiredRole(role),
    UseGuards(InternalKeyGuard),
    UsePipes(new DtoPipe('refuse')),
    ApiTags(`internal: ${role}`),
    ApiBearerAuth('internal'),
    ApiProblemResponse,
  );
}

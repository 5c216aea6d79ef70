import {
  applyDecorators,
  type CanActivate,
  HttpCode,
  Post,
  type Type,
  UseGuards,
  UsePipes,
} from '@nestjs/common';
import { ApiSecurity, ApiTags } from '@nestjs/swagger';
import { DtoPipe, NoSuchRoute } from '../../platform';
import { ApiErrors, ManagedRoute, RecordsOutcome, requestOf } from '../../platform/http';
import { ApiResults } from './api-results.decorator';
import { API_ROOT } from './paths';
import { AlipayAnswer, type AlipayRefusal } from './results';

/**
 * `InboundCallVerifier` verifies every call under `/aps/` before Nest sees it. This guard refuses a
 * route that a controller's prefix has moved to another path, where nothing verified the call.
 */
const onlyVerified: CanActivate = {
  canActivate(context) {
    if (!requestOf(context).isFromAlipay) throw new NoSuchRoute();
    return true;
  },
};

/**
 * Makes a method answer `POST /aps/api/v1/<api>`. Its controller must have no path of its own.
 *
 * The call's signature is verified first. The fields that the method returns are sent with a signed
 * S, unless they include a `result`, which replaces ours. Throw an `AlipayRefusal` to answer F.
 * `InboundCallVerifier` does the verifying, and `AlipayResponder` the signing, from Fastify's hooks.
 * For OpenAPI, `answer` describes the returned fields, and `refusals` has a sample of each F.
 */
export function AlipayRoute(
  api: string,
  answer: Type = AlipayAnswer,
  refusals: AlipayRefusal[] = [],
): MethodDecorator {
  return applyDecorators(
    Post(`${API_ROOT}/${api}`),
    HttpCode(200),
    ManagedRoute(),
    RecordsOutcome(),
    UseGuards(onlyVerified),
    UsePipes(new DtoPipe('ignore')),
    ApiTags('Alipay+'),
    ApiSecurity('alipay'),
    ApiResults(answer, refusals),
    // An instance that does not serve `public` answers as if the route did not exist.
    ApiErrors(new NoSuchRoute()),
  );
}

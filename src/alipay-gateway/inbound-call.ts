import { areaOf, type HttpRequest, type Settings, uriOf } from '../platform';

export const API_ROOT = '/aps/api/v1';

export function isAlipayCall(request: HttpRequest, settings: Settings): boolean {
  return areaOf(request) === 'aps' && settings.serve.has('public');
}

/** The URI as Alipay+ signed it, before a proxy took a prefix away. */
export function signedUriOf(request: HttpRequest, settings: Settings): string {
  return settings.alipay.pathPrefix + uriOf(request);
}

// The build generates this file from docs/openapi.json.
import type { components } from '../../dist/web/api-schema';

export type { paths } from '../../dist/web/api-schema';
export type Schemas = components['schemas'];

export type Authorization = Schemas['AuthorizationView'];
export type CaseFile = Schemas['CaseFile'];
export type Delivery = Schemas['DeliveryView'];
export type HistoryEntry = Schemas['HistoryEntry'];
export type OtherLive = Schemas['OtherLiveAuthorization'];
export type NoticeStatus = Schemas['RevocationSummary']['authNotify'];
export type RevocationJob = Schemas['RevocationJobView'];
export type BulkFilter = Schemas['BulkFilterDto'];
export type DayCount = Schemas['DayCount'];

import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Clock } from '../clock';
import { Log } from './log';

/** Log collectors split or drop long lines, so a long list of ids is spread over several. */
const MAX_IDS_PER_LINE = 200;
const SECONDS_BETWEEN_REPEATS = 600;

export type AccessAction = 'search' | 'read' | 'export' | 'erase';

/** An internal caller, as `@Identity()` gives it. */
export interface Viewer {
  /** A key's name, `staff:<sub>`, or `cli`. */
  name: string;
  /** What a signed-in member of staff is called. */
  person?: string;
}

/**
 * Logs which authorizations a member of staff or an API key has seen. It never takes the search
 * text, which may be a token or a customer's id. Every log level but `silent` includes its lines.
 */
@Injectable()
export class AccessLog {
  /** For each viewer, action and id, the time before which another look is not logged. */
  private readonly quietUntil = new LRUCache<string, Date>({
    // `max` would reserve the whole room at the start, even in a command.
    maxSize: 100_000,
    sizeCalculation: () => 1,
  });

  constructor(
    private readonly log: Log,
    private readonly clock: Clock,
  ) {}

  /**
   * A search that found nothing is logged too, with an empty list. The console reads what it shows
   * again every few seconds, so a signed-in person's repeated look is logged only now and then.
   */
  record(viewer: Viewer, action: AccessAction, authorizationIds: string[]): void {
    const isLook = viewer.person !== undefined && (action === 'search' || action === 'read');
    if (isLook) this.writeUnlessRecent(viewer, action, 'recordIds', authorizationIds);
    else this.write(viewer, action, 'recordIds', authorizationIds);
  }

  /** Scripts poll revocation jobs too, so this holds back the repeats of every viewer. */
  recordJobs(viewer: Viewer, jobIds: string[]): void {
    if (jobIds.length > 0) this.writeUnlessRecent(viewer, 'read', 'jobIds', jobIds);
  }

  private writeUnlessRecent(viewer: Viewer, action: AccessAction, field: string, seen: string[]) {
    const now = this.clock.now();
    const until = this.clock.inSeconds(SECONDS_BETWEEN_REPEATS);
    const isDue = (id: string) => {
      const key = `${action} ${id} ${viewer.name}`;
      if ((this.quietUntil.get(key) ?? now) > now) return false;
      this.quietUntil.set(key, until);
      return true;
    };
    const due = seen.filter(isDue);
    if (seen.length > 0 ? due.length > 0 : isDue('nothing')) this.write(viewer, action, field, due);
  }

  private write({ name, person }: Viewer, action: AccessAction, field: string, seen: string[]) {
    const { logger } = this.log;
    if (logger.level === 'silent') return;
    const audit = logger.child({ actor: name, operator: person, action }, { level: 'info' });
    const ids = [...new Set(seen)];
    do {
      audit.info({ [field]: ids.splice(0, MAX_IDS_PER_LINE) }, 'records accessed');
    } while (ids.length > 0);
  }
}

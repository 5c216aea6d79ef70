import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';

/** An ending that the journal may not have yet. Triggers add the rows, and `JournalWriter` deletes them. */
@Entity('journal_queue')
export class QueuedEnding {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' })
  id!: string;

  /** An authorization's id, or the hex hash of a token that was canceled early. */
  @Index('journal_queue_by_key')
  @Column({ type: 'text', collation: 'C' })
  key!: string;
}

import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The one row in which the main database says how it stands with its journal. */
@Entity('journal_state')
export class JournalState {
  /** Every backup has this id, and the journal has it too, so that a wrong journal is refused. */
  @PrimaryColumn('uuid')
  deployment!: string;

  /** Null until the database has a journal. A journal that replaces another has a higher id. */
  @Column('uuid', { name: 'journal_id', nullable: true })
  journalId!: string | null;

  /** The database has every entry up to this position in the journal. */
  @Column('bigint', { default: 0 })
  position!: string;

  /** While a new journal is being filled, the last record whose ending has been queued for it. */
  @Column('uuid', { name: 'copied_up_to', nullable: true })
  copiedUpTo!: string | null;

  /** When the database was last found to be behind the journal. */
  @Column('timestamptz', { name: 'restored_at', nullable: true })
  restoredAt!: Date | null;

  /** How many endings were restored then. */
  @Column('integer', { default: 0 })
  restored!: number;
}

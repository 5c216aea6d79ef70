import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The table's one row says how far the workers have got on their walk through the records. */
@Entity('retention_sweep')
export class RetentionSweep {
  @PrimaryColumn('integer')
  id!: number;

  /** The cutoff when the latest sweep began. */
  @Column('timestamptz')
  cutoff!: Date;

  /** The last record that a worker has taken on, or null once the sweep is over. */
  @Column('uuid', { name: 'reached_id', nullable: true })
  reachedId!: string | null;
}

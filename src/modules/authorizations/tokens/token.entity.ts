import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Authorization } from '../records/authorization.entity';

/** The hash of every token that an authorization has had, because cancelToken may name any of them. */
@Entity('tokens')
export class Token {
  @PrimaryColumn('bytea')
  hash!: Buffer;

  @Index('tokens_by_authorization')
  @Column('uuid', { name: 'authorization_id' })
  @ForeignKey(() => Authorization, { name: 'tokens_authorization' })
  authorizationId!: string;

  /** A token works only while this equals its record's. 0 marks one that had ended when we first saw it. */
  @Column('integer')
  generation!: number;
}

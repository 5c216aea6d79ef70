import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('inbox_messages')
export class InboxMessage {
  /** The event's id, so that a repeated delivery cannot add a second message. */
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid', { name: 'authorization_id' }) authorizationId!: string;
  @Column('text', { select: false }) customer!: string;
  @Column('text') text!: string;
  @Column('timestamptz') time!: Date;
}

import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Maps the table that the migrations make. It never creates or changes that table. */
@Entity('direct_flight_costs')
export class FareEntity {
  /** A 64-bit integer, which the driver hands over as text. */
  @PrimaryColumn('bigint', { default: () => 'next_direct_flight_cost_id()' })
  id!: string;

  @Column('timestamptz', { name: 'instant_of_creation' })
  instantOfCreation!: Date;

  @Column('text')
  airline!: string;

  @Column('text', { name: 'departure_airport' })
  departureAirport!: string;

  @Column('text', { name: 'arrival_airport' })
  arrivalAirport!: string;

  @Column('integer')
  cost!: number;
}

export type Kind = 'flight' | 'fare';
export type Row = { readonly airline: string } & Readonly<Record<string, unknown>>;

const KINDS_OWN_FIELDS: Readonly<Record<Kind, (number: number) => object>> = {
  flight: () => ({ departureTime: '2031-01-01T08:00:00Z', arrivalTime: '2031-01-01T10:30:00Z' }),
  fare: (number) => ({ cost: number }),
};

/** What the writer sent of one kind, and what it was told. Each row is sent once, under an airline of its own. */
export class Ledger {
  private readonly entries = new Map<string, { readonly row: Row; status?: number }>();

  constructor(readonly kind: Kind) {}

  get sent(): number {
    return this.entries.size;
  }

  get acknowledged(): Row[] {
    return [...this.entries.values()].filter(({ status }) => status === 201).map(({ row }) => row);
  }

  nextRow(): Row {
    const number = this.entries.size + 1;
    const route = { airline: `Drill ${number}`, departureAirport: 'Zürich', arrivalAirport: `Gate ${number}` };
    const row = { ...route, ...KINDS_OWN_FIELDS[this.kind](number) };
    this.entries.set(row.airline, { row });
    return row;
  }

  answered({ airline }: Row, status: number): void {
    const entry = this.entries.get(airline);
    if (entry) entry.status = status;
  }

  /** What is wrong with the stored rows. A write that was not acknowledged may be there or not, but only once. */
  audit(stored: readonly Row[]): string[] {
    const copiesOf = new Map<string, Row[]>();
    for (const row of stored) copiesOf.set(row.airline, [...(copiesOf.get(row.airline) ?? []), row]);
    return [...this.entries.values()].flatMap(({ row, status }) => {
      const [first, ...more] = copiesOf.get(row.airline) ?? [];
      const name = `the ${this.kind} of ${row.airline}`;
      // A fare's route is unique, so there a second copy shows as a conflict.
      if (more.length > 0 || status === 409) return `${name} was doubled`;
      if (!first) return status === 201 ? `${name} was acknowledged and lost` : [];
      return Object.entries(row).every(([field, value]) => first[field] === value) ? [] : `${name} was altered`;
    });
  }
}

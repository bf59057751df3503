/** What stands between `{{` and `}}`. */
export type Placeholder =
  /** The number of the arrival, from 1. */
  | { readonly kind: 'n' }
  /** A whole number, both ends included. */
  | { readonly kind: 'random'; readonly from: number; readonly to: number }
  | { readonly kind: 'pick'; readonly choices: readonly string[] }
  | { readonly kind: 'row'; readonly column: string }
  /** A value that an earlier step of the journey kept. */
  | { readonly kind: 'kept'; readonly name: string };

export type Template = readonly (string | Placeholder)[];

/** A text that is one placeholder and nothing else takes the type of its value, so `"{{n}}"` is a number. */
export type JsonTemplate =
  | null
  | boolean
  | number
  | { readonly text: Template }
  | { readonly items: readonly JsonTemplate[] }
  | { readonly fields: readonly (readonly [key: string, value: JsonTemplate])[] };

export type Body =
  | { readonly json: JsonTemplate }
  /** The content type decides how values are escaped: as inside a JSON string, as in a query, or not at all. */
  | { readonly text: Template; readonly escape: 'json' | 'form' | 'none' };

/** A value to take from a reply, for the later steps of a journey. */
export type Keep =
  { readonly name: string; readonly header: string } | { readonly name: string; readonly field: readonly string[] };

export interface Request {
  readonly name: string;
  readonly method: string;
  /** With the query. It starts with `/`, or else with a kept link, which must lead to the gateway. */
  readonly path: Template;
  /** Names are in lower case. A request with a body has a `content-type`. */
  readonly headers: readonly (readonly [name: string, value: Template])[];
  readonly body?: Body;
  /** Any from 200 to 299 if absent. */
  readonly status?: readonly number[];
  /** Texts that the reply must contain, in its body or in a header. */
  readonly contains?: readonly { readonly header?: string; readonly text: string }[];
  readonly keep: readonly Keep[];
}

/** What one arrival does. A plain request is a journey of one step, which has the same name. */
export interface Journey {
  readonly name: string;
  readonly weight: number;
  readonly steps: readonly Request[];
}

export interface Csv {
  /** As the scenario names it. */
  readonly file: string;
  readonly columns: readonly string[];
  /** Arrival 1 takes the first, arrival 2 the second, and so on round. */
  readonly rows: readonly (readonly string[])[];
}

/** What a scenario sends. */
export interface Mix {
  /** The flight page alone if absent. */
  readonly requests?: readonly Journey[];
  readonly seed?: number;
  readonly csv?: Csv;
}

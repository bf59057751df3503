/** A statement's start is enough to name it, and a bulk insert may have megabytes. */
const READ_CHARACTERS = 4000;

const COMMENTS_AND_TEXTS = /--.*|\/\*[^]*?(?:\*\/|$)|'[^']*(?:'|$)|\$(\w*)\$[^]*?(?:\$\1\$|$)/g;
const TABLE = /\b(?:from|into|update)\s+(?:"?\w+"?\.)?"?([a-z_]\w*)/i;

/** What a span says of an SQL statement: its first word and its first table. It holds no value. */
export function describeStatement(sql: string): { operation: string; table: string } {
  const words = sql.slice(0, READ_CHARACTERS).replace(COMMENTS_AND_TEXTS, ' ');
  const operation = /^[\s(]*(start transaction|[a-z]+)/i.exec(words)?.[1]?.toUpperCase() ?? 'QUERY';
  return { operation, table: TABLE.exec(words)?.[1] ?? '' };
}

import type { Order, PageRequest } from '../store/crud.repository.js';

export const DEFAULT_PAGE_SIZE = 20;
export const MAX_PAGE_SIZE = 1000;

/** Spring reads the page number as a Java int, and counts a larger one as no number. */
const MAX_PAGE_NUMBER = 2 ** 31 - 1;

/** The properties that a collection can be sorted by, and whether each is text. */
export type Sortable = ReadonlyMap<string, { readonly isText: boolean }>;

const wholeNumber = (text: string | null): number => (/^\d+$/.test(text ?? '') ? Number(text) : 0);

/** Reads `page` and `size`. As in Spring Data, nothing is refused: nonsense gives the default. */
export function parsePaging(query: URLSearchParams): { number: number; size: number } {
  const number = wholeNumber(query.get('page'));
  const size = wholeNumber(query.get('size')) || DEFAULT_PAGE_SIZE;
  return { number: number > MAX_PAGE_NUMBER ? 0 : number, size: Math.min(size, MAX_PAGE_SIZE) };
}

/** Reads each `sort=field[,field...][,asc|desc][,ignorecase]`. Unknown and repeated fields are dropped. */
export function parseSort(query: URLSearchParams, sortable: Sortable): Order[] {
  const orders = new Map<string, Order>();
  for (const parameter of query.getAll('sort')) {
    const words = parameter.split(',').map((word) => word.trim());
    const takeLast = (word: string): boolean => words.at(-1)?.toLowerCase() === word && words.pop() !== undefined;
    const ignoreCase = takeLast('ignorecase');
    const descending = takeLast('desc');
    for (const property of words) {
      const known = sortable.get(property);
      if (!known || orders.has(property)) continue;
      orders.set(property, { property, descending, ignoreCase: ignoreCase && known.isText });
    }
  }
  return [...orders.values()];
}

/** The query string that asks for this page. */
export function pageQuery({ number, size, sort }: PageRequest): string {
  const sorts = sort.map(
    ({ property, descending, ignoreCase }) =>
      `&sort=${property},${descending ? 'desc' : 'asc'}${ignoreCase ? ',ignorecase' : ''}`,
  );
  return `page=${number}&size=${size}${sorts.join('')}`;
}

/** The page numbers that a page links to, by link name. */
export function neighbours(number: number, totalPages: number): Record<string, number> {
  const hasPrevious = number > 0;
  const hasNext = number + 1 < totalPages;
  return {
    ...((hasPrevious || hasNext) && { first: 0 }),
    ...(hasPrevious && { prev: number - 1 }),
    self: number,
    ...(hasNext && { next: number + 1 }),
    ...((hasPrevious || hasNext) && { last: Math.max(totalPages - 1, 0) }),
  };
}

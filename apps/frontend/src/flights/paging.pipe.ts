import type { PipeTransform } from '@nestjs/common';
import { parsePaging } from '#libs/hal';

export type PageRequest = ReturnType<typeof parsePaging>;

/** Reads `page` and `size` by the rules of the connection service, to which they are passed on. */
export class PagingPipe implements PipeTransform {
  transform(query: Record<string, string | string[]>): PageRequest {
    const first = (name: string): string => [query[name]].flat()[0] ?? '';
    return parsePaging(new URLSearchParams({ page: first('page'), size: first('size') }));
  }
}

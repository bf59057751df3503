import { HttpError } from '#libs/nest';
import type { CrudRepository, Fields, Item, NewItem, Page, PageRequest } from './crud.repository.js';
import { DuplicateError } from './crud.repository.js';

/** Gives the fields that an item should have. */
export type Change<F extends Fields> = (current: Item<F>) => F;

export interface Saved<F extends Fields = Fields> {
  readonly item: Item<F>;
  readonly isNew: boolean;
}

/** A patch is tried again only when another writer won, so this many at once on one item all get through. */
const MAX_PATCH_ATTEMPTS = 50;

export function notFound(): never {
  throw new HttpError(404, 'There is no such item.');
}

/** The rules that are the same for every collection. An app's service extends it with its own. */
export abstract class CrudService<F extends Fields = Fields> {
  protected abstract readonly repository: CrudRepository<F>;

  list(request: PageRequest): Promise<Page<F>> {
    return this.repository.page(request);
  }

  async get(id: string): Promise<Item<F>> {
    return (await this.repository.get(id)) ?? notFound();
  }

  async create(fields: F, id?: string): Promise<Saved<F>> {
    return { item: await this.repository.insert(fields, id), isNew: true };
  }

  /** Replaces the item, or creates it with this id. */
  async put(id: string, fields: F): Promise<Saved<F>> {
    const item = await this.repository.replace(id, fields);
    if (item) return { item, isNew: false };
    return this.create(fields, id).catch(async (error: unknown) => {
      // Another PUT may have created the item in the meantime.
      const item = error instanceof DuplicateError && (await this.repository.replace(id, fields));
      if (!item) throw error;
      return { item, isNew: false };
    });
  }

  /** Writes only over the state that it read, so that simultaneous patches never undo each other. */
  async patch(id: string, change: Change<F>): Promise<Saved<F>> {
    for (let attempt = 0; attempt < MAX_PATCH_ATTEMPTS; attempt++) {
      const current = await this.get(id);
      const item = await this.repository.replace(id, change(current), current);
      if (item) return { item, isNew: false };
    }
    throw new HttpError(409, 'Others keep changing this item. Try again.');
  }

  async delete(id: string): Promise<void> {
    await this.get(id);
    if (!(await this.repository.delete(id))) notFound();
  }

  import(items: readonly NewItem<F>[]): Promise<number> {
    return this.repository.insertMissing(items);
  }
}

import { Injectable } from '@nestjs/common';
import { CrudService } from '#libs/hal';
import type { Connection } from './connection.js';
import { ConnectionsRepository } from './connections.repository.js';

/** The timetable has no rules beyond those of every collection. */
@Injectable()
export class ConnectionsService extends CrudService<Connection> {
  constructor(protected readonly repository: ConnectionsRepository) {
    super();
  }
}

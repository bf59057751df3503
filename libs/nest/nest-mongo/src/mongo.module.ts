import { Global, Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Db } from 'mongodb';
import { DatabaseMonitor, UnavailableFilter } from '#libs/hal';
import { MongoConnection } from './mongo-connection.js';

const dbOf = ({ db }: MongoConnection): Db => db;

/**
 * Lets any provider inject the official driver's `Db`, at `spring.data.mongodb.uri`. Its calls are traced, counted and open
 * to faults, and health follows the database.
 */
@Global()
@Module({
  providers: [
    DatabaseMonitor,
    MongoConnection,
    { provide: Db, inject: [MongoConnection], useFactory: dbOf },
    { provide: APP_FILTER, useClass: UnavailableFilter },
  ],
  exports: [Db],
})
export class MongoModule {}

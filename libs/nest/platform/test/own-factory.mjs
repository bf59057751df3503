// An app that calls NestFactory itself, and has a hook of its own.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TarmacModule } from '#libs/nest';

class AppModule {
  onApplicationShutdown() {
    console.log('Closed the database');
  }
}
Module({ imports: [TarmacModule.forRoot({ name: 'own' })] })(AppModule);

const app = await NestFactory.create(AppModule);
await app.enableShutdownHooks().listen(0, '127.0.0.1');

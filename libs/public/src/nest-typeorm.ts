export { PostgresModule } from '#libs/nest/typeorm';

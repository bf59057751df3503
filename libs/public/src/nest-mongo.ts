export { MongoModule } from '#libs/nest/mongo';

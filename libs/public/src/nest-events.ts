export { connectEvents, EventsModule } from '#libs/nest/events';

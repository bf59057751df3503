export { connectEvents, EventsModule } from './events.module.js';

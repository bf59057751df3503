export { Platform, runService } from '#libs/nest';

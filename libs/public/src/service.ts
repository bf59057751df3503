export { Platform, runService } from '#libs/service';

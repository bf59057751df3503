export { need } from '#libs/lessons/script';
export type { Call, Diagnosis, Instance, Lab, Notes, Reply } from '#libs/lessons/script';

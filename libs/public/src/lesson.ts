export { need } from '#libs/lessons/script';
export type { Call, Diagnosis, Instance, Lab, Notes, Reply, Sweep, SweptCell } from '#libs/lessons/script';

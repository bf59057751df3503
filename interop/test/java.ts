export { startJava } from '#libs/testing';

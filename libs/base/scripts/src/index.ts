export { type Bundle, bundle, exportsOf, stopCompiler } from './bundle.js';
export { locate, Mistake } from './mistakes.js';

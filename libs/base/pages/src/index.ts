export { mediaTypeOfFile } from './media-types.js';
export { pageFile, pageStyles } from './page-files.js';

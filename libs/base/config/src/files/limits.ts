export const MAX_FILE_BYTES = 1024 * 1024;
/** Levels of nesting in YAML, and steps in one key. */
export const MAX_DEPTH = 64;
/** Values in one file, after its aliases are expanded. */
export const MAX_VALUES = 50_000;
/** Characters in all the keys and values of one file, after its aliases are expanded. */
export const MAX_EXPANDED_CHARACTERS = 8 * 1024 * 1024;
/** Steps in all the keys of one file. Each may become a level of its own when the keys are nested again. */
export const MAX_KEY_STEPS = 250_000;
export const MAX_DOCUMENTS = 1000;

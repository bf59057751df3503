/** How the `tarmac` command is typed for one sandbox, with this in the place of its words. */
export const WORDS = '{words}';
export const PLAIN_COMMAND_LINE = `tarmac ${WORDS}`;

export const typed = (commandLine: string, words: string): string => commandLine.replace(WORDS, () => words);

/**
 * Texts quote a command as `tarmac start gateway`. Whoever shows one turns that into a line that can be pasted. A bare
 * `tarmac up` is the name of a way to run, and stays.
 */
export function withTypedCommands(text: string, commandLine: string): string {
  return text.replace(/`tarmac (?!up`)([^`]+)`/g, (_, words: string) => `\`${typed(commandLine, words)}\``);
}

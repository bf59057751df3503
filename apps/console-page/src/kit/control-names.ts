/** By the words after `tarmac`. `$1` is the app, and stars mark a name on the screen. */
const CONTROLS: readonly (readonly [RegExp, string])[] = [
  [/^lesson stop$/, '**End lesson**'],
  [/^lesson check\b.*/, '**Check**'],
  [/^lesson show \S+ --answers$/, '**A solution**'],
  [/^start \S+ --port .*/, '**Start** (under **Instances**)'],
  [/^stop \S+ --port .*/, '**Stop** (under **Instances**)'],
  [/^start (\S+)$/, '**Start** (on the **Overview**, beside $1)'],
  [/^stop (\S+)$/, '**Stop** (on the **Overview**, beside $1)'],
  [/^scale (\S+) \d+$/, '**+** (on the **Overview**, beside $1)'],
  [/^fault clear$/, '**Heal everything**'],
  [/^sweep\b.*/, '**Sweep** (under **Load**)'],
  [/^logs\b.*/, '**Logs**'],
];

/**
 * Hints and refusals quote a command, which is right for a terminal. This names the control that does the same, with
 * `mark` around each name. A command that has no control stays.
 */
export function withControlNames(text: string, mark: (name: string) => string, { isLessonOn = false } = {}): string {
  return text.replace(/`tarmac ([^`]+)`/g, (quoted, words: string) => {
    if (words.startsWith('lesson start')) return mark(isLessonOn ? 'Start again' : 'Start lesson');
    const [command, control] = CONTROLS.find(([each]) => each.test(words)) ?? [];
    if (!command || !control) return quoted;
    return words.replace(
      command,
      control.replace(/\*\*(.+?)\*\*/g, (_, name: string) => mark(name)),
    );
  });
}

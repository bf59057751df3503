import { expect, it } from 'vitest';
import { withControlNames } from './control-names.js';

it.each([
  ['Lesson 5 is not on. `tarmac lesson start 5` starts it.', 'Lesson 5 is not on. [Start lesson] starts it.'],
  ['`tarmac start gateway` starts it.', '[Start] (on the [Overview], beside gateway) starts it.'],
  ['`tarmac scale cost-service 2` starts them.', '[+] (on the [Overview], beside cost-service) starts them.'],
  ['`tarmac stop frontend --port 8080`, `tarmac fault clear`', '[Stop] (under [Instances]), [Heal everything]'],
  ['It needs a sandbox from `tarmac up`.', 'It needs a sandbox from `tarmac up`.'],
  ['Is `/a/**` above `/b/**`?', 'Is `/a/**` above `/b/**`?'],
])('words %j for the screen', (hint, shown) => {
  expect(withControlNames(hint, (name) => `[${name}]`)).toBe(shown);
});

it('names the start button as it reads while the lesson is on', () => {
  expect(withControlNames('`tarmac lesson start 11` brings them back.', String, { isLessonOn: true })).toBe(
    'Start again brings them back.',
  );
});

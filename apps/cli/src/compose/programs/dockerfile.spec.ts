import fc from 'fast-check';
import { expect, it } from 'vitest';
import { commandOfDockerfile } from './dockerfile.js';

it.each([
  ['CMD ["python", "app.py"]', ['python', 'app.py']],
  ['cmd flask run --port $PORT', ['/bin/sh', '-c', 'flask run --port $PORT']],
  ["CMD ['python']", ['/bin/sh', '-c', "['python']"]],
  ['CMD ["old"]\nCMD ["new"]', ['new']],
  ['CMD ["b"]\nENTRYPOINT ["a"]', ['a', 'b']],
  ['ENTRYPOINT exec a\nCMD ["b"]', ['/bin/sh', '-c', 'exec a']],
  ['SHELL ["bash", "-lc"]\nCMD a', ['bash', '-lc', 'a']],
  ['CMD ["a", \\\r\n  # why\r\n\r\n  "b"]\r\n', ['a', 'b']],
  ['CMD ["a"]\nHEALTHCHECK --interval=5s \\\n  CMD curl localhost', ['a']],
  ['CMD ["a"]\nRUN cat <<-"EOF" >x\nCMD ["b"]\n\tEOF\nENTRYPOINT ["e"]', ['e', 'a']],
  ['RUN echo $((1 << 3))\nCMD ["a"]', ['a']],
  ['CMD ["a"]\nFROM other', []],
  ['ENTRYPOINT ["e"]\nCMD ["a"]\nFROM other\nFROM --platform=linux/arm64 BASE\nCMD ["b"]', ['e', 'b']],
  ['CMD ["a"]\nFROM base\nENTRYPOINT ["e"]', ['e']],
])('finds what %j runs', (instructions, command) => {
  expect(commandOfDockerfile(`FROM python:3.12 AS base\n${instructions}`)).toEqual(command);
});

it('follows the escape directive', () => {
  expect(commandOfDockerfile('# syntax=x\n# escape=`\nFROM a\nWORKDIR c:\\\nCMD ["a", `\n "b"]')).toEqual(['a', 'b']);
});

it('gives back any list of words', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: 'binary' })), (words) => {
      expect(commandOfDockerfile(`FROM a\nCMD ${JSON.stringify(words)}\nUSER 1`)).toEqual(words);
    }),
  );
});

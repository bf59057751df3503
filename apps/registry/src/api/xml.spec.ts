import { readInstance, writeInstance } from '#libs/discovery';
import { eurekaInstance } from '#libs/testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { HttpError } from '#libs/nest';
import { readXml, writeXml } from './xml.js';

it('carries any metadata through XML and back', async () => {
  const key = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 8 });
  const value = fc.oneof(fc.string(), fc.string({ unit: 'grapheme' })).map((text) => text.trim());
  const awkward = fc.constantFrom(
    '$',
    '@a',
    '_.0041',
    'metadata',
    'overriddenStatus',
    'a__b',
    '1',
    'valueOf',
    'constructor',
  );
  await fc.assert(
    fc.asyncProperty(fc.dictionary(fc.oneof(key, awkward), value), async (metadata) => {
      const info = readInstance(eurekaInstance('FARES', 'a', { metadata }));
      const { instance } = (await readXml(writeXml('instance', writeInstance(info)))) as any;
      expect(readInstance(instance)).toEqual(info);
    }),
  );
});

it('replaces characters that XML cannot hold', () => {
  expect(writeXml('a', 'x\u0000<y>')).toBe('<a>x\ufffd&lt;y&gt;</a>');
});

it('names the line of broken XML', async () => {
  await expect(readXml('<instance>\n<app>\n</instance>')).rejects.toThrow(/not valid XML.*line 2/);
});

it('refuses a damaged document with a reason, or else reads an instance that it can write again', async () => {
  const whole = writeXml('instance', writeInstance(readInstance(eurekaInstance('FARES', 'a')))).split(/(?=<)|(?<=>)/);
  const junk = fc.constantFrom(
    ...whole,
    '',
    '<',
    '&',
    '&#0;',
    '&#xd800;',
    '&#99999999;',
    '<![CDATA[<]]>',
    '<?a?>',
    '<__proto__/>',
  );
  const damage = fc.array(fc.tuple(fc.nat(whole.length), fc.nat(3), junk), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(damage, async (edits) => {
      const text = edits.reduce((pieces, edit) => pieces.toSpliced(...edit), whole).join('');
      let info;
      try {
        info = readInstance(((await readXml(text)) as any).instance);
      } catch (error) {
        const expected = error instanceof HttpError ? { status: 400 } : { code: 'INVALID_INSTANCE' };
        return void expect(error).toMatchObject(expected);
      }
      const { instance } = (await readXml(writeXml('instance', writeInstance(info)))) as any;
      expect(readInstance(instance)).toMatchObject({ port: info.port, status: info.status, leaseInfo: info.leaseInfo });
    }),
    { numRuns: 500 },
  );
});

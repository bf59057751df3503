import { SettingsError, type TextCipher } from '#libs/config';

/** A whole value, in its quotes if it has any. */
const ENCRYPTED = /(?<=^|[\s:=,[])(['"]?)(\{cipher\}(?:\{[^{}\n]*\})*[\da-f]+)\1(?=$|[\s,\]}])/gim;

/** Puts each secret in its place, written so that it stays one value whatever signs it holds. Other formats stay as they are. */
export function decryptFile(file: string, text: string, cipher: TextCipher): string {
  if (!/\.(?:ya?ml|json|properties)$/i.test(file)) return text;
  return text.replace(ENCRYPTED, (_, quote: string, encrypted: string) => {
    const secret = cipher.decrypt(encrypted);
    if (secret === undefined)
      throw new SettingsError('INVALID_SETTING', `${file} has a value that encrypt.key does not decrypt`);
    if (/\.properties$/i.test(file))
      return quote + secret.replace(/\\|^ /g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r') + quote;
    // JSON's quoting is YAML's too.
    return quote === "'" && !/[\n\r]/.test(secret) ? `'${secret.replaceAll("'", "''")}'` : JSON.stringify(secret);
  });
}

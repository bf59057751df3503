import type { Property } from '../property-source.js';

// Spring reads YAML 1.1 through SnakeYAML, whose idea of a number is wider than today's YAML.
const NULL = /^(?:~|null|Null|NULL|)$/;
const TRUE = /^(?:true|True|TRUE|yes|Yes|YES|on|On|ON)$/;
const FALSE = /^(?:false|False|FALSE|no|No|NO|off|Off|OFF)$/;
const INTEGER = /^(?:0b_*[01][01_]*|0_*[0-7][0-7_]*|0|[1-9][\d_]*|0x_*[\da-fA-F][\da-fA-F_]*)$/;
const BASE_60 = /^(?:[1-9][\d_]*(?::[0-5]?\d)+|\d[\d_]*(?::[0-5]?\d)+\.[\d_]*)$/;
const FLOAT = /^(?:\d[\d_]*\.[\d_]*(?:[eE][-+]?\d+)?|\d[\d_]*[eE][-+]?\d+|\._*\d[\d_]*(?:[eE][-+]?\d+)?)$/;
const LONGEST_NUMBER = 1024;

/** A fraction as Java prints it: `1.0`, `1.0E7`. */
function fraction(value: number): Property {
  if (!Number.isFinite(value)) return { value: String(value) };
  const size = Math.abs(value);
  const digits = size === 0 || (size >= 1e-3 && size < 1e7) ? String(value) : value.toExponential();
  const text = digits.replace(/^-?\d+(?=e|$)/, '$&.0').replace(/e\+?/, 'E');
  return text === String(value) ? { value } : { value, text };
}

/** The value of a scalar written without quotes. Null is the empty text, as in Spring. */
export function plainScalar(text: string): Property {
  if (NULL.test(text)) return { value: '' };
  if (TRUE.test(text) || FALSE.test(text)) return { value: TRUE.test(text) };
  if (text.length > LONGEST_NUMBER) return { value: text };
  const sign = text.startsWith('-') ? -1 : 1;
  const unsigned = text.replace(/^[-+]/, '');
  const digits = unsigned.replaceAll('_', '');
  if (INTEGER.test(unsigned)) {
    const exact = BigInt(sign) * BigInt(digits.replace(/^0(?=\d)/, '0o'));
    const value = Number(exact);
    return Number.isSafeInteger(value) ? { value } : { value, text: String(exact) };
  }
  if (BASE_60.test(unsigned)) {
    const value = sign * digits.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
    return digits.includes('.') ? fraction(value) : { value };
  }
  if (/^\.(?:inf|Inf|INF)$/.test(unsigned)) return fraction(sign * Infinity);
  if (/^\.(?:nan|NaN|NAN)$/.test(text)) return fraction(NaN);
  return FLOAT.test(unsigned) ? fraction(sign * Number(digits)) : { value: text };
}

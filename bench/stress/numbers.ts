/** A whole number from the environment, such as `SEED=7`. */
export function numberFromEnv(name: string, otherwise: number): number {
  const text = process.env[name];
  if (text === undefined) return otherwise;
  if (!/^\d{1,9}$/.test(text)) throw new Error(`${name} is "${text}", and must be a whole number`);
  return Number(text);
}

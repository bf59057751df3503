import { AntPattern } from '#libs/core';

/** `fares` and `fares:8085` stand for every bus id that begins so, and no destination stands for all. */
export function destinationOf(given: string = ''): string {
  if (given === '' || given === '**') return '**';
  return given.split(':').length <= 2 && !given.endsWith(':**') ? `${given}:**` : given;
}

/** Whether a destination pattern takes in a bus id. Of an id's profiles (`fares:dev,eu:8085:1f`), one is enough. */
export function isAddressedTo(destination: string, busId: string): boolean {
  const pattern = new AntPattern(destination, ':');
  const [name, profiles = '', ...rest] = busId.split(':');
  return (
    pattern.matches(busId) || profiles.split(',').some((profile) => pattern.matches([name, profile, ...rest].join(':')))
  );
}

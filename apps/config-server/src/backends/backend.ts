import type { ConfigFolder } from '#libs/config';

/** What a client asks for. Each name has been checked, and none can lead out of a folder. */
export interface Coordinates {
  readonly applications: readonly string[];
  readonly profiles: readonly string[];
  readonly label: string | undefined;
  /** Leaves out the folders that are marked `optional:`. */
  readonly withoutOptional?: boolean;
}

export interface Located {
  /** Lowest first. */
  readonly folders: readonly ConfigFolder[];
  readonly version: string | undefined;
  /** Spring reports an empty state for git, and none for a folder. */
  readonly state?: '';
}

/** Where the served files are kept. */
export abstract class Backend {
  /** For logs and health, without secrets. */
  abstract readonly description: string;
  /** Throws if the backend can never work as it is set up. */
  abstract open(): Promise<void>;
  abstract locate(coordinates: Coordinates): Promise<Located>;
  /** Says that the files have changed, so that the next request is not served from an old copy. */
  invalidate(): void {}
  /** Throws if it could not answer a request that names no label. */
  check(): Promise<unknown> {
    return this.open();
  }
  async close(): Promise<void> {}
}

/** Fills in `{application}`, `{profile}` and `{label}` with each value that was asked for. */
export function expandLocation(
  location: string,
  { applications, profiles }: Coordinates,
  labels: readonly string[],
): string[] {
  const fill = (paths: string[], placeholder: string, values: readonly string[]): string[] =>
    paths.flatMap((path) =>
      path.includes(placeholder) ? values.map((value) => path.split(placeholder).join(value)) : path,
    );
  const shared = applications.includes('application') ? [] : ['application'];
  const byProfile = fill([location], '{profile}', profiles);
  return fill(fill(byProfile, '{application}', [...shared, ...applications]), '{label}', labels);
}

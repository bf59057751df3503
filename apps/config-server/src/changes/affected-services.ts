import { posix } from 'node:path';
import { z } from 'zod';

const paths = z.array(z.string()).nullish();
const pathNotice = z.object({ path: z.union([z.string(), z.array(z.string())]) });
/** The push events of GitHub, GitLab, Gitea, Gitee and Gogs all list their files like this. */
const push = z.object({ commits: z.array(z.object({ added: paths, removed: paths, modified: paths })) });

const PUSH_HEADERS = {
  'x-github-event': 'push',
  'x-gitlab-event': 'Push Hook',
  'x-gitea-event': 'push',
  'x-gogs-event': 'push',
  'x-git-oschina-event': 'Push Hook',
};
const BITBUCKET_EVENTS = ['repo:push', 'repo:refs_changed', 'pullrequest:fulfilled', 'pr:merged'];

/** The files that a POST to /monitor says have changed. */
export function notifiedPaths(headers: Readonly<Record<string, unknown>>, body: unknown): string[] {
  if (Object.entries(PUSH_HEADERS).some(([name, value]) => headers[name] === value)) {
    const commits = push.safeParse(body).data?.commits ?? [];
    return commits.flatMap(({ added, removed, modified }) => [added, removed, modified].flatMap((list) => list ?? []));
  }
  // Bitbucket does not say which files changed, so every app is refreshed.
  if (BITBUCKET_EVENTS.includes(String(headers['x-event-key']))) return ['application.yml'];
  return [pathNotice.safeParse(body).data?.path ?? []].flat();
}

/** The services that files may belong to: `fares-dev.yml` to `fares-dev` or `fares`, and `application.yml` to all. */
export function affectedServices(changedPaths: readonly string[]): string[] {
  const names = changedPaths.flatMap((path) => {
    const words = posix.parse(path.replaceAll('\\', '/')).name.slice(0, 255).split('-');
    return words.map((_, dropped) => words.slice(0, words.length - dropped).join('-'));
  });
  return [...new Set(names.filter(Boolean).map((name) => (name === 'application' ? '*' : name)))];
}

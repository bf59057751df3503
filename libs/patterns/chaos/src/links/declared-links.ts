import { type LinkEnd, linkEndOf } from './link-address.js';
import { LINK_NAMES, type LinkName } from './link-names.js';

/** Asked each time, since settings change. A text is a URL. */
type Ends = () => readonly (LinkEnd | string)[];

/** Like its sockets, links belong to the whole process. */
const declared = new Set<{ readonly name: LinkName; readonly ends: Ends }>();

/** Says where a link leads. Several parts of an app may each have their say. Returns the function that takes it back. */
export function declareLink(name: LinkName, ends: Ends): () => void {
  const entry = { name, ends };
  declared.add(entry);
  return () => void declared.delete(entry);
}

export function endsOf(link: LinkName | undefined): LinkEnd[] {
  return [...declared]
    .flatMap(({ name, ends }) => (name === link ? ends() : []))
    .map((end) => (typeof end === 'string' ? linkEndOf(end) : end));
}

/** The links that take faults, and why the others do not. */
export function reportLinks(): { links: LinkName[]; linkProblems: Record<string, string> } {
  const links: LinkName[] = [];
  const linkProblems: Record<string, string> = {};
  for (const name of LINK_NAMES) {
    const ends = endsOf(name);
    const problem = ends.find((end) => 'problem' in end)?.problem;
    if (problem) linkProblems[name] = problem;
    else if (ends.length > 0) links.push(name);
  }
  return { links, linkProblems };
}

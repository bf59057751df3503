// Views describe what they want with `h`, and `patch` changes only what differs. Elements therefore outlive updates,
// and with them the focus, a drag, a selection and the scroll position. Text is never parsed as markup.

type Attribute = string | number | boolean | undefined;

export interface Props {
  /** Tells an element from its siblings when they come, go or move. */
  readonly key?: string | number;
  readonly style?: Readonly<Record<string, string | number>>;
  readonly on?: Readonly<Record<string, (event: Event) => void>>;
  readonly [attribute: string]: Attribute | object;
}

export interface View {
  readonly tag: string;
  readonly props: Props;
  readonly children: readonly (View | string)[];
}

export type Child = View | string | number | false | undefined | readonly Child[];

const SVG = 'http://www.w3.org/2000/svg';
const drawn = new WeakMap<Node, View>();

function flatten(children: readonly Child[]): (View | string)[] {
  return children.flatMap((child) => {
    if (child === false || child === undefined || child === '') return [];
    if (typeof child !== 'object') return String(child);
    return 'tag' in child ? child : flatten(child);
  });
}

/** `selector` is a tag with classes, such as `button.small`. More classes may come in `class`. */
export function h(selector: string, props: Props = {}, ...children: Child[]): View {
  const [tag = 'div', ...classes] = selector.split('.');
  const names = [...classes, props['class']].filter((name) => typeof name === 'string' && name !== '') as string[];
  return { tag, props: { ...props, class: names.join(' ') || undefined }, children: flatten(children) };
}

export const valueOf = (event: Event): string => (event.target as HTMLInputElement).value;

function setAttribute(element: Element, name: string, value: Attribute): void {
  const isWord = name.startsWith('aria-');
  if (value === undefined || (value === false && !isWord)) element.removeAttribute(name);
  else element.setAttribute(name, value === true && !isWord ? '' : String(value));
}

function update(element: HTMLElement | SVGElement, view: View): void {
  const before = drawn.get(element)?.props ?? {};
  const { props } = view;
  drawn.set(element, view);
  const isField =
    element instanceof HTMLInputElement ||
    element instanceof HTMLSelectElement ||
    element instanceof HTMLTextAreaElement;
  for (const name of Object.keys({ ...before, ...props })) {
    const isAttribute = !['key', 'style', 'on'].includes(name) && !(isField && name === 'value');
    if (isAttribute && props[name] !== before[name]) setAttribute(element, name, props[name] as Attribute);
  }
  for (const name of Object.keys({ ...before.style, ...props.style })) {
    if (props.style?.[name] !== before.style?.[name])
      element.style.setProperty(name, String(props.style?.[name] ?? ''));
  }
  for (const type of Object.keys(props.on ?? {})) element.addEventListener(type, dispatch);
  patch(element, view.children);
  const value = props['value'] as Attribute;
  if (isField && value !== undefined && element.value !== String(value)) element.value = String(value);
}

function dispatch(this: Node, event: Event): void {
  drawn.get(this)?.props.on?.[event.type]?.(event);
}

function identity(view: View | string | undefined): string {
  if (typeof view !== 'object') return '#text';
  // The first class is the element's role on the page. Those after it may be states.
  return `${view.tag} ${String(view.props.key ?? (view.props['class'] as string | undefined)?.split(' ', 1)[0])}`;
}

function create(parent: Element, view: View | string): ChildNode {
  if (typeof view === 'string') return document.createTextNode(view);
  const isSvg = view.tag === 'svg' || parent instanceof SVGElement;
  return isSvg ? document.createElementNS(SVG, view.tag) : document.createElement(view.tag);
}

/** Makes the children of `parent` match `views`. */
export function patch(parent: Element, views: readonly (View | string)[]): void {
  const spare = new Map<string, ChildNode[]>();
  for (const node of parent.childNodes) {
    const id = identity(drawn.get(node));
    const alike = spare.get(id) ?? [];
    spare.set(id, alike);
    alike.push(node);
  }
  const pairs = views.map((view) => ({ view, node: spare.get(identity(view))?.shift() ?? create(parent, view) }));
  for (const node of [...spare.values()].flat()) node.remove();

  let next = parent.firstChild;
  for (const { view, node } of pairs) {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    if (typeof view !== 'string') update(node as HTMLElement, view);
    else if (node.nodeValue !== view) node.nodeValue = view;
  }
}

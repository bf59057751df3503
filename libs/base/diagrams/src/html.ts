type Style = Readonly<Record<string, string | number>>;

export type Content<Element> = Element | string | false | undefined | readonly Content<Element>[];

/** Preact's `h` in a browser, and `html` on a server. */
export type CreateElement<Element> = (
  tag: string,
  attributes: Readonly<Record<string, string | number | Style>>,
  ...content: Content<Element>[]
) => Element;

/** Handlebars puts in what has this method as it is. */
interface Html {
  toHTML(): string;
}

const escape = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

function valueText(value: string | number | Style): string {
  if (typeof value !== 'object') return String(value);
  return Object.entries(value).reduce((all, [name, setting]) => `${all}${name}:${setting};`, '');
}

function contentText(content: Content<Html>): string {
  if (typeof content !== 'object') return escape(content || '');
  return 'toHTML' in content ? content.toHTML() : content.map(contentText).join('');
}

/** An element as HTML. Its text and the values of its attributes are escaped. */
export const html: CreateElement<Html> = (tag, attributes, ...content) => {
  const pairs = Object.entries(attributes).map(([name, value]) => ` ${name}="${escape(valueText(value))}"`);
  return { toHTML: () => `<${tag}${pairs.join('')}>${contentText(content)}</${tag}>` };
};

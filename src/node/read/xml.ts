/** Scans the tags of machine-written XML. It expands no entities but the standard ones. */

export interface Tag {
  /** Without its namespace, and with a `/` first if it closes an element. */
  name: string;
  attributes: string;
  /** What follows, up to the next tag. */
  text: string;
}

const ENTITIES = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));
const attributePatterns = new Map<string, RegExp>();

export function* tagsOf(xml: string): Generator<Tag> {
  const tags = /<(\/?)(?:\w{1,20}:)?(\w{1,40})\b([^<>]*)>([^<]*)/g;
  for (const [, slash, name, attributes, text] of xml.matchAll(tags)) {
    yield { name: slash + name, attributes, text: attributes.endsWith('/') ? '' : text };
  }
}

export function attribute({ attributes }: Tag, name: string): string | undefined {
  let pattern = attributePatterns.get(name);
  if (pattern === undefined)
    attributePatterns.set(name, (pattern = new RegExp(`[\\s:]${name}=(["'])(.*?)\\1`)));
  return pattern.exec(attributes)?.[2];
}

export function unescapeXml(text: string): string {
  return text.replace(
    /&(?:#(\d{1,7}|x[\da-f]{1,6})|(\w{2,4}));/gi,
    (entity, code?: string, name?: string) => {
      if (name !== undefined) return ENTITIES.get(name) ?? entity;
      return String.fromCodePoint(Math.min(Number(`0${code}`), 0x10ffff));
    },
  );
}

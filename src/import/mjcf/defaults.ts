/** Default classes. Each inherits from the class around it, and an element takes the attributes of one class. */
import { Named, required } from '../attributes.js';
import { childrenOf, type Element } from '../xml.js';
import { ORIENTATIONS } from './settings.js';

type Attributes = Element['attributes'];
/** The attributes for each kind of element. */
export type DefaultClass = Map<string, Attributes>;

const ACTUATORS = /^(general|motor|position|velocity|intvelocity|damper|cylinder|muscle|adhesion|dcmotor)$/;
/** A short list replaces only the leading numbers of the list that it inherits. */
const LISTS = ['size', 'stiffness', 'damping', 'gear'];

export class Defaults {
  readonly main: DefaultClass = new Map();
  private readonly classes = new Named<DefaultClass>('default class');

  constructor(root: Element) {
    this.classes.add('main', this.main, root.place);
    for (const section of childrenOf(root, 'default')) this.fill(this.main, section);
  }

  /** The class that an attribute of the element names, or else the inherited one. */
  classOf({ attributes, place }: Element, key: string, inherited = this.main): DefaultClass {
    return attributes[key] ? this.classes.get(attributes[key], place) : inherited;
  }

  /** The element with its defaults written in. */
  apply(element: Element, inherited = this.main, kind = kindOf(element.tag)): Element {
    const defaults = this.classOf(element, 'class', inherited).get(kind);
    return { ...element, attributes: override(defaults, element.attributes) };
  }

  private fill(own: DefaultClass, section: Element): void {
    for (const { tag, attributes } of section.children) {
      if (tag !== 'default') own.set(kindOf(tag), override(own.get(kindOf(tag)), attributes));
    }
    for (const inner of childrenOf(section, 'default')) {
      this.fill(this.classes.add(required(inner, 'class'), new Map(own), inner.place), inner);
    }
  }
}

/** All types of actuator share one set of defaults. */
function kindOf(tag: string): string {
  return ACTUATORS.test(tag) ? 'general' : tag;
}

function override(inherited: Attributes = {}, own: Attributes): Attributes {
  const merged = { ...inherited, ...own };
  if (ORIENTATIONS.some((key) => own[key])) for (const key of ORIENTATIONS) merged[key] = own[key];
  for (const key of LISTS.filter((key) => own[key] && inherited[key])) {
    const [first, rest] = [own, inherited].map((from) => from[key]?.trim().split(/\s+/) ?? []);
    merged[key] = [...first, ...rest.slice(first.length)].join(' ');
  }
  return merged;
}

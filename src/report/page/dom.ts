import { render, type Content } from '../markup.js';

/** An element that the report is known to have. */
export function find<Found extends Element = HTMLElement>(
  selector: string,
  root: ParentNode = document,
): Found {
  const element = root.querySelector<Found>(selector);
  if (!element) throw new Error(`The report has no ${selector}.`);
  return element;
}

export function fill(element: Element, content: Content): void {
  element.innerHTML = render(content);
}

export function readJson<Value>(id: string): Value {
  return JSON.parse(find(`#${id}`).textContent) as Value;
}

import "./style.css";

export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

const host = acquireVsCodeApi();

/** Calls `render` with each state that the extension sends. */
export function onState<State>(render: (state: State) => void): void {
  window.addEventListener("message", ({ data }: MessageEvent<State>) => render(data));
  host.postMessage("ready");
}

export function send(action: object): void {
  host.postMessage(action);
}

/** Makes `name.class.class`. Strings become text nodes, and are never parsed. */
export function html(selector: string, attributes: Attributes = {}, ...children: Child[]) {
  const [name = "div", ...classes] = selector.split(".");
  return fill(document.createElement(name), classes, attributes, children);
}

export function svg(selector: string, attributes: Attributes = {}, ...children: Child[]) {
  const [name = "g", ...classes] = selector.split(".");
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  return fill(element, classes, attributes, children);
}

export function button(
  selector: string,
  attributes: Attributes,
  press: () => void,
  ...children: Child[]
) {
  const element = html(`button.${selector}`, { type: "button", ...attributes }, ...children);
  element.addEventListener("click", press);
  return element;
}

function fill<E extends Element>(
  element: E,
  classes: string[],
  attributes: Attributes,
  children: Child[],
): E {
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, String(value));
  }
  element.append(...children.filter((child) => child !== undefined && child !== false));
  return element;
}

/** Replaces the page. The keyboard's focus stays on the element that has the same id. */
export function showPage(...children: Child[]): void {
  const focused = document.hasFocus() ? document.activeElement?.id : undefined;
  document.body.replaceChildren(html("main", {}, ...children));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

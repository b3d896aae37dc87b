// Elements are made here and filled with text nodes, so a name from a file never becomes markup.

export const byId = (id) => document.getElementById(id);

export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function filled(element, attributes = {}, ...children) {
  element.append(...children);
  return set(element, attributes);
}

export const html = (tag, ...rest) => filled(document.createElement(tag), ...rest);
export const svg = (tag, ...rest) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), ...rest);

export const color = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
export const hue = (index) => `hsl(${(210 + 137.5 * index) % 360} 58% 50%)`;

// Gives `parent` one child for each index below `count`, and keeps those that it has.
export function resize(parent, count, make) {
  while (parent.children.length > count) parent.lastChild.remove();
  while (parent.children.length < count) parent.append(make(parent.children.length));
  return [...parent.children];
}

/**
 * Makes an element. Strings become text nodes, so nothing that a user or the server says is ever markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @template {Element} Kind
 * @param {string} selector
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function find(selector, kind) {
  const element = document.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * @param {HTMLSelectElement} select keeps its choice if that is still there
 * @param {string[]} words
 */
export function offer(select, words) {
  const chosen = select.value;
  if (words.join('\n') === [...select.options].map((option) => option.value).join('\n')) return select;
  select.replaceChildren(...words.map((word) => make('option', { value: word }, word)));
  if (words.includes(chosen)) select.value = chosen;
  return select;
}

/**
 * Sizes the canvas to its place on the screen, and clears it.
 * @param {HTMLCanvasElement} canvas
 */
export function freshContext(canvas) {
  const scale = Math.min(devicePixelRatio, 2);
  const width = Math.round(canvas.clientWidth * scale);
  const height = Math.round(canvas.clientHeight * scale);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  context.clearRect(0, 0, width, height);
  return context;
}

/**
 * From 0 at -60 dB to 1 at full scale.
 * @param {number} amplitude
 */
export const meterShare = (amplitude) => Math.min(Math.max(1 + Math.log10(amplitude) / 3, 0), 1);

// Controls for any part of the OSCQuery tree.
import { make, offer } from './dom.js';

/** @typedef {import('./link.js').Link} Link */
/** @typedef {import('./link.js').QueryNode} QueryNode */
/** @typedef {import('./osc.js').Value} Value */
/** @typedef {{element: HTMLElement, read: () => Value[], show: (values: Value[]) => void}} Field */

/** @param {Value} value */
const tidy = (value) => String(typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value);

/**
 * Between a slider's travel and a value. A wide range gives most of its travel to its small values.
 * @param {import('./link.js').Range} range
 * @param {string} unit
 * @returns {[(share: number) => number, (value: number) => number]}
 */
function taper({ MIN: min, MAX: max }, unit) {
  if (min > 0 && max / min >= 50) return [(share) => min * (max / min) ** share, (value) => Math.log(value / min) / Math.log(max / min)];
  const power = max >= 500 || (min === 0 && max >= 50 && unit !== 'deg') ? 4 : 1;
  /** @type {(value: number, exponent: number) => number} */
  const bend = (value, exponent) => Math.sign(value) * Math.abs(value) ** exponent;
  const [low, high] = [bend(min, 1 / power), bend(max, 1 / power)];
  return [(share) => bend(low + (high - low) * share, power), (value) => (bend(value, 1 / power) - low) / (high - low)];
}

/**
 * @param {QueryNode} node
 * @param {number} index
 * @param {() => void} changed
 * @returns {Field}
 */
function numberField(node, index, changed) {
  const range = node.RANGE?.[index] ?? { MIN: 0, MAX: 1 };
  const whole = node.TYPE?.[index] === 'i';
  const [label, unit] = [node.WEFT?.labels[index] ?? '', node.WEFT?.units[index] ?? ''];
  const ariaLabel = label === 'VALUE' ? node.FULL_PATH : `${node.FULL_PATH} ${label}`;
  const [toValue, toShare] = taper(range, unit);
  const slider = make('input', { type: 'range', min: '0', max: '1', step: '0.002', ariaLabel });
  const box = make('input', { type: 'number', step: whole ? '1' : 'any', ariaLabel });
  let value = 0;
  /** @param {Value[]} values */
  const show = ([shown]) => {
    value = Number(shown);
    if (document.activeElement !== box) box.value = tidy(value);
    if (!slider.matches(':active') && (document.activeElement !== slider || !whole)) slider.value = String(toShare(value));
  };
  slider.oninput = () => {
    value = toValue(slider.valueAsNumber);
    if (whole) value = Math.round(value);
    box.value = tidy(value);
    changed();
  };
  box.onchange = () => {
    if (Number.isFinite(box.valueAsNumber)) show([Math.min(Math.max(box.valueAsNumber, range.MIN), range.MAX)]);
    box.value = tidy(value);
    changed();
  };
  show([whole ? range.MIN : toValue(0.5)]);
  const caption = label === 'VALUE' ? unit : label.toLowerCase();
  return { element: make('div', { className: 'bar' }, slider, box, make('small', { title: `${caption} ${unit}` }, caption)), read: () => [value], show };
}

/**
 * @param {Link} link
 * @param {QueryNode} node
 * @returns {Field}
 */
function fileField(link, node) {
  const address = node.FULL_PATH;
  const builtins = make('datalist', { id: `builtins:${address}` }, ...(node.WEFT?.builtins ?? []).map((name) => make('option', { value: name })));
  const box = make('input', { ariaLabel: address });
  box.setAttribute('list', builtins.id);
  if (node.WEFT?.kind === 'parameter') box.onchange = () => link.send(address, box.value);
  const picker = make('input', { type: 'file', hidden: true, onchange: () => picker.files?.[0] && link.give(address, picker.files[0]) });
  const browse = make('button', { onclick: () => picker.click(), hidden: !node.WEFT?.file || address.endsWith('/save') }, 'File…');
  return { element: make('div', { className: 'bar' }, box, builtins, picker, browse), read: () => [box.value], show: ([name]) => (box.value = String(name)) };
}

/**
 * @param {Link} link
 * @param {QueryNode} node
 * @param {() => void} changed
 * @returns {Field[]}
 */
function fieldsOf(link, node, changed) {
  const common = { ariaLabel: node.FULL_PATH, onchange: changed };
  const choices = node.RANGE?.[0]?.VALS;
  if (node.WEFT?.file || node.WEFT?.instrument) return [fileField(link, node)];
  if (choices) {
    const element = offer(make('select', common), choices);
    return [{ element, read: () => [element.value], show: ([choice]) => (element.value = String(choice)) }];
  }
  if (node.WEFT?.toggle) {
    const element = make('input', { ...common, type: 'checkbox' });
    return [{ element, read: () => [Number(element.checked)], show: ([on]) => (element.checked = on === 1) }];
  }
  if (node.WEFT?.list) {
    const element = make('input', { ...common, placeholder: 'numbers, with spaces between' });
    // What is no number goes as text, and the server says so.
    const read = () => element.value.split(/\s+/).filter(Boolean).map((word) => (Number.isNaN(Number(word)) ? word : Number(word)));
    return [{ element, read, show: (values) => (element.value = values.map(tidy).join(' ')) }];
  }
  return (node.RANGE ?? []).slice(0, node.WEFT?.required).map((_, index) => numberField(node, index, changed));
}

/**
 * @param {Link} link
 * @param {QueryNode} node
 * @param {AbortSignal} until
 */
function control(link, node, until) {
  const address = node.FULL_PATH;
  const name = address.slice(address.lastIndexOf('/') + 1).replaceAll('_', ' ');
  const acts = node.WEFT?.kind === 'action';
  const read = () => fields.flatMap((field) => field.read());
  const fields = fieldsOf(link, node, () => acts || link.set(address, ...read()));
  if (!acts) link.on(address, (values) => fields.forEach((field, index) => field.show(values.slice(index))), until);
  const title = node.DESCRIPTION;
  const heading = acts ? make('button', { title, onclick: () => link.send(address, ...read()) }, name) : make('span', { title }, name);
  return make('div', { className: 'control' }, heading, ...fields.map((field) => field.element));
}

/**
 * A fold whose controls are made when it is first opened.
 * @param {Link} link
 * @param {QueryNode} node
 * @param {string} title
 * @param {AbortSignal} until
 * @returns {HTMLElement}
 */
export function controlFold(link, node, title, until) {
  const fold = make('details', {}, make('summary', {}, title));
  fold.addEventListener('toggle', () => fold.append(...controls(link, node, until)), { once: true });
  return fold;
}

/**
 * @param {Link} link
 * @param {QueryNode} node
 * @param {AbortSignal} until
 * @returns {HTMLElement[]}
 */
export function controls(link, node, until) {
  return Object.entries(node.CONTENTS ?? {}).flatMap(([name, child]) => {
    if (name === 'state') return [];
    if (child.CONTENTS) return [controlFold(link, child, name.replaceAll('_', ' '), until)];
    return child.WEFT ? [control(link, child, until)] : [];
  });
}

// Below the instruments: adding one, presets, and who is playing.
import { find, make, offer } from './dom.js';

/** @typedef {import('./link.js').Link} Link */

/**
 * @param {HTMLFormElement} form
 * @param {() => void} action
 */
function onSubmit(form, action) {
  form.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  return form;
}

/**
 * @param {Link} link
 * @param {(name: string) => boolean} taken
 */
export function wireAdding(link, taken) {
  const type = find('#add select', HTMLSelectElement);
  const name = find('#add input', HTMLInputElement);
  onSubmit(find('#add', HTMLFormElement), () => {
    let free = type.value;
    for (let number = 2; taken(free); number += 1) free = `${type.value}${number}`;
    link.send('/server/new', type.value, name.value.trim() || free);
    name.value = '';
  });
}

/** @param {Link} link */
export function wirePresets(link) {
  const name = make('input', { ariaLabel: 'Preset name', placeholder: 'name', required: true });
  const [chosen, from, to] = ['Preset', 'Morph from', 'Morph to'].map((ariaLabel) => make('select', { ariaLabel }));
  const seconds = make('input', { type: 'number', min: '0', step: 'any', value: '2', ariaLabel: 'Seconds to glide' });
  const amount = make('input', { type: 'range', min: '0', max: '1', step: '0.005', value: '0', ariaLabel: 'Morph' });
  amount.oninput = () => link.send('/preset/morph', from.value, to.value, amount.valueAsNumber);
  const saving = onSubmit(make('form', {}, name, make('button', {}, 'Save')), () => link.send('/preset/save', name.value));
  const loading = onSubmit(make('form', { hidden: true }, chosen, seconds, 's', make('button', {}, 'Load')),
    () => link.send('/preset/load', chosen.value, seconds.valueAsNumber || 0));
  const morphing = make('form', { hidden: true }, from, amount, to);
  const note = make('small', { hidden: true });
  find('#presets', HTMLElement).append(saving, loading, morphing, note);

  link.onList('/preset/list', '/preset/name', (rows) => {
    for (const select of [chosen, from, to]) offer(select, rows.map(([preset]) => String(preset)));
    loading.hidden = rows.length < 1;
    morphing.hidden = rows.length < 2;
    note.hidden = true;
  });
  link.on('/done', ([what]) => what === '/preset/save' && link.send('/preset/list'));
  link.on('/error', ([what, , text]) => what === '/preset/list' && Object.assign(note, { hidden: false, textContent: `No presets: ${text}.` }));
  for (const select of [chosen, from, to]) select.onfocus = () => link.send('/preset/list');
}

/**
 * @param {Link} link
 * @param {(claims: import('./osc.js').Value[][]) => void} onClaims
 */
export function wirePerformers(link, onClaims) {
  const name = find('#name input', HTMLInputElement);
  name.value = link.name;
  onSubmit(find('#name', HTMLFormElement), () => {
    link.name = name.value;
    sessionStorage.setItem('name', link.name);
    link.send('/server/hello', link.name);
  });
  /** @type {import('./osc.js').Value[][]} */
  let claims = [];
  link.onList('/server/claims', '/server/claims', (rows) => onClaims((claims = rows)));
  link.onList('/server/clients', '/server/clients', (clients) => find('#performers', HTMLElement).replaceChildren(
    ...clients.map(([who, address]) => make('li', {}, `${who || 'unnamed'} `, make('small', {}, String(address)))),
    ...claims.map(([pattern, who, host]) => make('li', {}, `${who || host} holds ${pattern}`))));
}

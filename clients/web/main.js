// Weft's web client. It is an ordinary client, and uses only the public protocol.
import { Card } from './card.js';
import { controlFold } from './controls.js';
import { find, offer } from './dom.js';
import { drawMeters, wireHeader } from './header.js';
import { Link } from './link.js';
import { wireAdding, wirePerformers, wirePresets } from './panels.js';

const POLL_MS = 1000;

// Each tab is a performer of its own, and stays the same one when it is reloaded.
const link = new Link(sessionStorage.getItem('name') ?? `page-${Math.random().toString(36).slice(2, 6)}`);
sessionStorage.setItem('name', link.name);
/** @type {Map<string, Card>} */
const cards = new Map();

function poll() {
  for (const address of ['/server/status', '/server/claims', '/server/clients']) link.send(address);
}

/** `#NAME` shows that instrument alone. */
function showSolo() {
  const name = location.hash.slice(1);
  for (const card of cards.values()) card.element.classList.toggle('solo', card.name === name);
  document.body.classList.toggle('solo', cards.has(name));
  if (!name && document.fullscreenElement) document.exitFullscreen();
}

/** @param {import('./link.js').QueryNode | undefined} tree */
link.onTree = (tree) => {
  const returning = document.body.classList.contains('offline');
  document.body.classList.toggle('offline', !tree);
  if (!tree) {
    find('#status', HTMLElement).textContent = 'The server is gone. Reconnecting…';
    return;
  }
  const nodes = tree.CONTENTS ?? {};
  for (const [name, card] of cards) {
    if (!returning && Object.hasOwn(nodes, name) && nodes[name].WEFT?.type === card.type) continue;
    card.remove();
    cards.delete(name);
  }
  for (const [name, node] of Object.entries(nodes)) {
    if (node.WEFT?.kind !== 'instrument' || cards.has(name)) continue;
    const card = new Card(link, node);
    cards.set(name, card);
    find('#instruments', HTMLElement).append(card.element);
  }
  offer(find('#add select', HTMLSelectElement), nodes.server.CONTENTS?.new.RANGE?.[0]?.VALS ?? []);
  const output = find('#output', HTMLElement);
  if (!output.firstChild) output.append(controlFold(link, nodes.out, 'Controls', new AbortController().signal));
  showSolo();
};

wireHeader(link);
wireAdding(link, (name) => cards.has(name));
wirePresets(link);
wirePerformers(link, (claims) => cards.forEach((card) => card.showClaims(claims)));
link.on('/welcome', () => {
  poll();
  link.send('/preset/list');
});
setInterval(poll, POLL_MS);
addEventListener('hashchange', showSolo);
addEventListener('keydown', (event) => event.key === 'Escape' && (location.hash = ''));
document.addEventListener('fullscreenchange', () => document.fullscreenElement || (location.hash = ''));
// A file that misses an instrument must not replace the page.
for (const type of ['dragover', 'drop']) addEventListener(type, (event) => event.preventDefault());

requestAnimationFrame(function draw() {
  requestAnimationFrame(draw);
  drawMeters(link);
  for (const card of cards.values()) card.draw();
});
link.connect();

// The top of the page: status, meters, Listen, and the errors.
import { find, freshContext, make, meterShare } from './dom.js';
import { listen } from './listen.js';

/** @typedef {import('./link.js').Link} Link */

const MOST_ERRORS = 4;
const ERROR_MS = 12000;

/**
 * @param {string} text
 * @param {string} className
 */
function report(text, className) {
  const list = find('#errors', HTMLElement);
  for (const old of [...list.children].reverse().filter((item, index) => item.firstChild?.textContent === text || index >= MOST_ERRORS - 1)) old.remove();
  const item = make('li', { className }, text, make('button', { ariaLabel: 'Dismiss', onclick: () => item.remove() }, '×'));
  list.append(item);
  setTimeout(() => item.remove(), ERROR_MS);
}

/**
 * @param {() => number} sampleRate
 */
function wireListen(sampleRate) {
  const button = find('#listen', HTMLButtonElement);
  /** @type {AbortController | undefined} */
  let session;
  button.onclick = async () => {
    session?.abort();
    session = session ? undefined : new AbortController();
    button.ariaPressed = String(Boolean(session));
    // It goes on through a restart of the server, which may come back at another rate.
    for (const signal = session?.signal; signal && !signal.aborted;) {
      const context = new AudioContext({ sampleRate: sampleRate() });
      await listen(context, signal).catch(() => {});
      await context.close();
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  };
}

/** @param {Link} link */
export function drawMeters(link) {
  const canvas = find('#meters', HTMLCanvasElement);
  const context = freshContext(canvas);
  const { width, height } = canvas;
  const spectrum = link.frames.get('/out/state/spectrum') ?? [];
  const bars = 40;
  context.fillStyle = '#56618a';
  for (let bar = 0; bar < bars && spectrum.length > 0; bar += 1) {
    const [first, last] = [bar, bar + 1].map((edge) => Math.floor(spectrum.length ** (edge / bars)));
    const size = meterShare(4 * Math.max(...spectrum.slice(first, last + 1))) * height;
    context.fillRect((bar / bars) * width * 0.7, height - size, (width * 0.55) / bars, size);
  }
  const levels = link.frames.get('/out/state/level') ?? [];
  const pitch = (width * 0.26) / Math.max(levels.length / 2, 4);
  for (let i = 0; i < levels.length; i += 2) {
    const x = width * 0.73 + (i / 2) * pitch;
    context.fillStyle = levels[i + 1] > 0.88 ? '#ff6b6b' : '#ffc45c';
    context.fillRect(x, height * (1 - meterShare(levels[i])), pitch * 0.8, height);
    context.fillRect(x, height * (1 - meterShare(levels[i + 1])), pitch * 0.8, 2);
  }
}

/** @param {Link} link */
export function wireHeader(link) {
  let sampleRate = 48000;
  link.on('/server/status', (pairs) => {
    /** @param {string} name */
    const status = (name) => pairs[pairs.indexOf(name) + 1];
    sampleRate = Number(status('rate'));
    const device = status('device') === 'null' ? 'No sound device: press Listen' : status('device');
    const dropouts = Number(status('xruns')) > 0 ? ` · ${status('xruns')} dropouts` : '';
    find('#status', HTMLElement).textContent = `${device} · load ${(100 * Number(status('load'))).toFixed(1)}%${dropouts}`;
  });
  link.on('/error', ([address, , text]) => address === '/preset/list' || report(`${address}: ${text}`, 'error'));
  link.on('/notice', ([address, text]) => report(`${address}: ${text}`, 'notice'));
  link.watch('/out/state/{level,spectrum}', true);
  find('#panic', HTMLElement).onclick = () => link.send('/server/panic');
  find('#resume', HTMLElement).onclick = () => {
    link.send('/*/play', 1);
    link.send('/*/play');
  };
  wireListen(() => sampleRate);
}

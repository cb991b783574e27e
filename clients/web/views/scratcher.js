import { make } from '../dom.js';
import { ACCENT, NOWHERE, at, circle, paste, records, stroke, unitOf, within } from './drawing.js';

/**
 * @param {import('./instrument.js').Instrument} scratcher
 * @returns {import('./instrument.js').View}
 */
export function scratcherView(scratcher) {
  const terrain = scratcher.picture('terrain', ['terrain', 'iterations', 'r', 'x0']);
  let pad = NOWHERE;
  /** @param {import('./instrument.js').Touch} touch */
  const scratch = (touch) => scratcher.set('pen', ...within(pad, touch), touch.pressure);
  return {
    streams: ['orbit'],
    hint: 'Drag to move the orbit, or to scratch with the pen itself. Drop a picture to make it the terrain.',
    tools: ['direct', 'circle', 'spiral', 'lissajous'].map((orbit) => make('button', { onclick: () => scratcher.set('orbit', orbit) }, orbit)),
    draw(context, box) {
      pad = box;
      const picture = terrain();
      if (picture) paste(context, picture, pad);
      Object.assign(context, { globalCompositeOperation: 'multiply', fillStyle: '#4f8fc4' }).fillRect(0, 0, box.width, box.height);
      context.globalCompositeOperation = 'source-over';

      const unit = unitOf(box);
      const path = records(scratcher.frame('orbit'), 2).map(([x, y]) => at(pad, x, y));
      const direct = scratcher.values('orbit')[0] === 'direct';
      if (path.length === 0) return;
      stroke(context, direct ? path : [...path, path[0]], '#000a', 5 * unit);
      stroke(context, direct ? path : [...path, path[0]], ACCENT, 2 * unit);
      // The real orbit is far too fast to see.
      circle(context, path[direct ? path.length - 1 : Math.floor(performance.now() / 12) % path.length], 3.5 * unit, '#fff');
    },
    press: scratch,
    drag: scratch,
  };
}

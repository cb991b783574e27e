import { make } from '../dom.js';
import { ACCENT, NOWHERE, paste, stroke, unitOf, within } from './drawing.js';

/**
 * @param {import('./instrument.js').Instrument} sonagram
 * @returns {import('./instrument.js').View}
 */
export function sonagramView(sonagram) {
  const image = sonagram.picture('image', ['image']);
  let pad = NOWHERE;
  let speed = 1;
  /** @param {import('./instrument.js').Touch} touch */
  const seek = (touch) => sonagram.set('position', within(pad, touch)[0]);
  /** @type {[string, number][]} */
  const speeds = [['reverse', -1], ['freeze', 0], ['forward', 1]];
  /** @type {Set<number>} */
  const held = new Set();
  return {
    streams: ['playhead', 'column'],
    hint: 'Hold to freeze it there, drag to scrub, or drop a picture of your own.',
    tools: speeds.map(([name, value]) => make('button', { onclick: () => sonagram.set('speed', value) }, name)),
    draw(context, box) {
      pad = box;
      const picture = image();
      if (picture) paste(context, picture, pad);
      const unit = unitOf(box);
      const x = box.width * (sonagram.frame('playhead')[0] ?? 0);
      const column = sonagram.frame('column');
      const most = Math.max(...column, 0.2);
      const pitch = box.height / column.length;
      context.fillStyle = ACCENT;
      column.forEach((amplitude, row) => {
        const reach = 30 * unit * Math.sqrt(amplitude / most);
        context.fillRect(x - reach, box.height - (row + 1) * pitch, 2 * reach, Math.max(pitch, unit));
      });
      stroke(context, [[x, 0], [x, box.height]], ACCENT, 1.5 * unit);
    },
    press(touch) {
      if (held.size === 0) speed = sonagram.number('speed');
      held.add(touch.id);
      sonagram.set('speed', 0);
      seek(touch);
    },
    drag: seek,
    lift(touch) {
      if (held.delete(touch.id) && held.size === 0) sonagram.set('speed', speed);
    },
  };
}

// Geometry and marks that the views share.

/** @typedef {import('./instrument.js').Box} Box */
/** @typedef {[number, number]} Point */

export const ACCENT = '#ffc45c';
export const FAINT = '#39415a';
/** @type {Box} */
export const NOWHERE = { x: 0, y: 0, width: 1, height: 1 };

/** @type {(value: number, low?: number, high?: number) => number} */
export const clamp = (value, low = 0, high = 1) => Math.min(Math.max(value, low), high);

/**
 * A length that grows with the box: about a pixel on a small card.
 * @param {Box} box
 */
export const unitOf = (box) => Math.max(Math.min(box.width, box.height) / 440, 1);

/**
 * The place at `x` and `y`, from 0 to 1 across the box.
 * @type {(box: Box, x: number, y: number) => Point}
 */
export const at = (box, x, y) => [box.x + x * box.width, box.y + y * box.height];

/**
 * The reverse, kept within the box.
 * @type {(box: Box, touch: {x: number, y: number}) => Point}
 */
export const within = (box, { x, y }) => [clamp((x - box.x) / box.width), clamp((y - box.y) / box.height)];

/** @type {(box: Box, touch: {x: number, y: number}) => boolean} */
export const holds = (box, { x, y }) => x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height;

/**
 * The largest box of that shape in the middle of `box`.
 * @param {Box} box
 * @param {number} aspect width over height
 * @returns {Box}
 */
export function fit(box, aspect, scale = 1) {
  const width = Math.min(box.width, box.height * aspect) * scale;
  const height = width / aspect;
  return { x: box.x + (box.width - width) / 2, y: box.y + (box.height - height) / 2, width, height };
}

/**
 * Side by side in a wide box, else one above the other.
 * @param {Box} box
 * @param {number} share of the first
 * @returns {[Box, Box]}
 */
export function divide(box, share) {
  if (box.width > 1.3 * box.height) {
    const width = Math.min(box.height, box.width * share);
    return [{ ...box, width }, { ...box, x: box.x + width, width: box.width - width }];
  }
  const height = Math.min(box.width, box.height * share);
  return [{ ...box, height }, { ...box, y: box.y + height, height: box.height - height }];
}

/** @type {(context: CanvasRenderingContext2D, image: CanvasImageSource, box: Box) => void} */
export const paste = (context, image, box) => context.drawImage(image, box.x, box.y, box.width, box.height);

/**
 * A disc, or with a `line` width, a ring.
 * @param {CanvasRenderingContext2D} context
 * @param {Point} centre
 * @param {number} radius
 * @param {string} colour
 */
export function circle(context, [x, y], radius, colour, line = 0) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: line });
  if (line > 0) context.stroke();
  else context.fill();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Point[]} points
 * @param {string} colour
 * @param {number} width
 */
export function stroke(context, points, colour, width) {
  context.beginPath();
  for (const point of points) context.lineTo(...point);
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineJoin: 'round', lineCap: 'round' });
  context.stroke();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {Point} centre
 * @param {number} size
 */
export function caption(context, text, centre, size, colour = '#98a1b5') {
  Object.assign(context, { font: `${size}px system-ui, sans-serif`, fillStyle: colour, textAlign: 'center', textBaseline: 'middle' });
  context.fillText(text, ...centre);
}

/**
 * A frame's records.
 * @param {Float32Array} frame
 * @param {number} width
 */
export const records = (frame, width) => Array.from({ length: frame.length / width }, (_, i) => frame.subarray(i * width, (i + 1) * width));

/**
 * @param {number} width
 * @param {number} height
 */
export function sheet(width, height) {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
}

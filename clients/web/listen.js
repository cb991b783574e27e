// Plays the server's mix in the browser.

const HEADER_BYTES = 44;
const FRAME_BYTES = 4;
/** Sound is held for this long against an uneven network. When the clocks drift, it starts afresh. */
const CUSHION_SECONDS = 0.15;
const MOST_DELAY_SECONDS = 0.6;

/**
 * Plays until the stream ends, and throws if it fails or is aborted.
 * @param {AudioContext} context at the server's sample rate
 * @param {AbortSignal} signal
 */
export async function listen(context, signal) {
  const response = await fetch('/out/listen.wav', { signal });
  if (!response.ok || !response.body) throw new Error(response.statusText);
  const reader = response.body.getReader();
  let pending = new Uint8Array(0);
  let skip = HEADER_BYTES;
  let nextFrame = 0;
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const bytes = new Uint8Array(pending.length + piece.value.length);
    bytes.set(pending);
    bytes.set(piece.value, pending.length);
    const frames = Math.floor((bytes.length - skip) / FRAME_BYTES);
    pending = frames > 0 ? bytes.slice(skip + frames * FRAME_BYTES) : bytes;
    if (frames <= 0) continue;
    const samples = new Int16Array(bytes.buffer, skip, 2 * frames);
    skip = 0;

    const lead = nextFrame / context.sampleRate - context.currentTime;
    if (lead > MOST_DELAY_SECONDS) continue;
    if (lead < 0.01) nextFrame = Math.round((context.currentTime + CUSHION_SECONDS) * context.sampleRate);
    const buffer = context.createBuffer(2, frames, context.sampleRate);
    for (const side of [0, 1]) buffer.copyToChannel(Float32Array.from({ length: frames }, (_, i) => samples[2 * i + side] / 32768), side);
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start(nextFrame / context.sampleRate);
    nextFrame += frames;
  }
}

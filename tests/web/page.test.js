import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { after, before, test } from 'node:test';
import { chromium } from 'playwright-core';
import { TONE_SCENE, amplitudeAt, ask, connect, eventually, folder, serve, valueAt } from './support.js';

const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true, deviceScaleFactor: 2 };
let browser;

before(async () => {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium']).toString().trim();
  browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'] });
});
after(() => browser.close());

/** The test fails if the page throws, or asks another host for anything. */
async function open(t, server, options = { viewport: { width: 1400, height: 900 } }) {
  const context = await browser.newContext(options);
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.stack));
  page.on('request', (request) => request.url().startsWith(server.url) || faults.push(request.url()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(`${server.url}/ui/`);
  await page.getByText('No sound device').waitFor();
  return page;
}

const canvasOf = (page, name) => page.locator(`#instrument-${name} > canvas`);

/** The share of lit pixels, their mean colour, and a hash. */
const look = (canvas) => canvas.evaluate((element) => {
  const { data } = element.getContext('2d').getImageData(0, 0, element.width, element.height);
  const sums = [0, 0, 0];
  let [lit, hash] = [0, 0];
  for (let i = 0; i < data.length; i += 4) {
    hash = (31 * hash + data[i] + data[i + 1] + data[i + 2]) | 0;
    if (data[i] + data[i + 1] + data[i + 2] > 60) lit += 1;
    for (let c = 0; c < 3; c += 1) sums[c] += data[i + c];
  }
  return { lit: (4 * lit) / data.length, colour: sums.map((sum) => (4 * sum) / data.length), hash };
});

async function drag(page, canvas, ...places) {
  await canvas.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await canvas.boundingBox();
  for (const [i, place] of places.entries()) {
    await page.mouse.move(x + place[0] * width, y + place[1] * height, { steps: 4 });
    if (i === 0) await page.mouse.down();
  }
  await page.mouse.up();
}

async function drop(page, name, file, colour) {
  const dataTransfer = await page.evaluateHandle(async ([fileName, fillStyle]) => {
    const canvas = new OffscreenCanvas(300, 300);
    Object.assign(canvas.getContext('2d'), { fillStyle }).fillRect(0, 0, 300, 300);
    const transfer = new DataTransfer();
    transfer.items.add(new File([fillStyle ? await canvas.convertToBlob() : 'no picture'], fileName));
    return transfer;
  }, [file, colour]);
  await page.dispatchEvent(`#instrument-${name}`, 'drop', { dataTransfer });
}

test('every type of instrument but the effects can be added, draws, moves, and fits a phone', async (t) => {
  const server = await serve(t, { scene: '' });
  const page = await open(t, server, PHONE);
  page.on('dialog', (dialog) => dialog.accept());
  const types = (await ask(server, '/server/new')).json().RANGE[0].VALS.filter((type) => !['reverb', 'delay'].includes(type));
  assert.ok(types.length >= 7);
  for (const type of types) {
    await page.getByLabel('Type').selectOption(type);
    await page.getByRole('button', { name: 'Add' }).click();
    const canvas = canvasOf(page, type);
    await canvas.tap();
    const hashes = new Set();
    await eventually(async () => {
      const { lit, hash } = await look(canvas);
      return lit > 0.01 && hashes.add(hash).size >= 4;
    }, `the ${type} draws and moves`);
    await page.locator(`#instrument-${type} > details > summary`).click();
    await page.getByLabel(`/${type}/gain`).first().waitFor();
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width, type);
    await page.getByLabel(`Remove ${type}`).click();
    await canvas.waitFor({ state: 'detached' });
  }
  assert.deepEqual(await page.locator('#errors .error').allTextContents(), []);
});

test('a stick that is dragged changes the server, and a second page follows', async (t) => {
  const server = await serve(t, { scene: '[fern]\n' });
  const [first, second] = [await open(t, server), await open(t, server)];
  await second.locator('#instrument-fern > details > summary').click();
  await second.locator('#instrument-fern summary', { hasText: 'stick' }).click();
  await drag(first, canvasOf(first, 'fern'), [0.15, 0.85], [0.25, 0.75]);
  const [x, y] = await eventually(() => valueAt(server, '/fern/stick/1').then((stick) => stick[0] > 0.88 && stick));
  assert.ok(Math.abs(x - 0.91) < 0.02 && Math.abs(y - 0.09) < 0.02, `${x} ${y}`);
  await eventually(async () => Math.abs(await second.getByRole('spinbutton', { name: '/fern/stick/1 X' }).inputValue() - x) < 0.02);

  const gain = (page) => page.getByRole('spinbutton', { name: '/fern/gain' });
  await gain(second).fill('-23');
  await gain(second).press('Enter');
  await first.locator('#instrument-fern > details > summary').click();
  await eventually(async () => (await gain(first).inputValue()) === '-23');
});

test('the keyboard plays a view, a curve can be drawn, and one instrument fills the screen', async (t) => {
  const server = await serve(t, { scene: '[scratcher]\n[spray]\n' });
  const page = await open(t, server);
  await canvasOf(page, 'scratcher').focus();
  for (const key of ['ArrowRight', 'ArrowRight', 'ArrowUp', 'Space']) await page.keyboard.press(key);
  await eventually(async () => String((await valueAt(server, '/scratcher/pen')).map((value) => value.toFixed(3))) === '0.550,0.475,1.000');

  await drag(page, canvasOf(page, 'spray'), [0.075, 0.97], [0.925, 0.79]);
  await eventually(() => valueAt(server, '/spray/focus_azimuth/curve').then((curve) => curve.length === 33 && curve[1] < 0.15 && Math.abs(curve[16] - 0.5) < 0.1 && curve[31] > 0.85 && curve[31] < 1));

  await page.locator('#instrument-spray').getByRole('button', { name: 'Project' }).click();
  await canvasOf(page, 'scratcher').waitFor({ state: 'hidden' });
  assert.deepEqual(await canvasOf(page, 'spray').boundingBox(), { x: 0, y: 0, ...page.viewportSize() });
  await page.keyboard.press('Escape');
  await canvasOf(page, 'scratcher').waitFor();
});

test('a dropped picture reaches the swarm, and a bad one says why', async (t) => {
  const server = await serve(t);
  const page = await open(t, server);
  await drop(page, 'swarm', 'my picture.png', '#f0f');
  await eventually(async () => (await valueAt(server, '/swarm/image'))[0] === 'uploads/my picture.png');
  await eventually(() => look(canvasOf(page, 'swarm')).then(({ colour }) => colour[0] > 200 && colour[1] < 60 && colour[2] > 200));
  await drop(page, 'swarm', 'broken.png');
  assert.match(await page.locator('#errors .error').textContent(), /broken\.png/);
  assert.deepEqual(await valueAt(server, '/swarm/image'), ['uploads/my picture.png']);
});

test('Listen plays the sound of the server, with its pieces end to end', async (t) => {
  const page = await open(t, await serve(t, { scene: TONE_SCENE }));
  await page.evaluate(() => {
    window.played = [];
    const { start } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (when) {
      window.played.push({ frame: Math.round(when * 48000), samples: [...this.buffer.getChannelData(0)], running: this.context.state === 'running' });
      start.call(this, when);
    };
  });
  await page.getByRole('button', { name: 'Listen' }).click();
  await eventually(async () => {
    const pieces = await page.evaluate(() => window.played.slice(-20));
    const joined = pieces.every((piece, i) => piece.running && (i === 0 || piece.frame === pieces[i - 1].frame + pieces[i - 1].samples.length));
    const samples = pieces.flatMap((piece) => piece.samples);
    return joined && samples.length > 4000 && amplitudeAt(samples, 500) > Math.max(0.01, 20 * amplitudeAt(samples, 900));
  });
});

test('the page recovers when the server comes back with another scene', async (t) => {
  const server = await serve(t, { scene: '[fern]\n' });
  const page = await open(t, server);
  await canvasOf(page, 'fern').waitFor();
  await server.stop();
  await page.getByText('Reconnecting').waitFor();
  await serve(t, { scene: '[voter]\n', args: ['--http-port', String(server.port)] });
  await eventually(async () => (await look(canvasOf(page, 'voter'))).lit > 0.2);
  assert.equal(await canvasOf(page, 'fern').count(), 0);
  await page.getByText('No sound device').waitFor();
});

test("a performer's name stays text, in the list, on a claim and in an error", async (t) => {
  const name = '<img src=x onerror=alert(1)>';
  const server = await serve(t, { scene: '[fern]\n' });
  const page = await open(t, server);
  const other = await connect(t, server);
  other.send('/server/hello', name);
  other.send('/server/claim', '/fern');
  await page.getByText(`held by ${name}`).waitFor();
  await page.locator('#performers').getByText(`${name} holds`).waitFor();
  await page.locator('#instrument-fern').getByRole('button', { name: 'Play' }).click();
  await page.locator('#errors').getByText(name).waitFor();
  assert.equal(await page.locator('img').count(), 0);
  await page.locator('#instrument-fern button[aria-pressed=true]', { hasText: 'Play' }).waitFor();
});

test('presets are saved and loaded from a page that gave the key', async (t) => {
  const state = folder({ key: 'a-key-for-tests' });
  const server = await serve(t, { scene: '[fern]\ngain = -11\n', args: ['--state-dir', state, '--key-file', `${state}/key`] });
  const page = await open(t, server, { httpCredentials: { username: '', password: 'a-key-for-tests' } });
  await page.getByLabel('Preset name').fill('calm');
  await page.getByRole('button', { name: 'Save' }).click();
  await page.getByRole('button', { name: 'Load' }).waitFor();
  await page.locator('#instrument-fern > details > summary').click();
  const gain = page.getByRole('spinbutton', { name: '/fern/gain' });
  await gain.fill('-40');
  await page.getByLabel('Seconds to glide').fill('0');
  await page.getByRole('button', { name: 'Load' }).click();
  await eventually(async () => (await gain.inputValue()) === '-11');
});

test('effects have no view, and their cards have controls that work', async (t) => {
  const server = await serve(t, { scene: '[reverb]\n[delay]\n' });
  const page = await open(t, server);
  for (const [name, parameter, value] of [['reverb', 'decay', 9], ['delay', 'time', 250]]) {
    await page.locator(`#instrument-${name} > details > summary`).click();
    const box = page.getByRole('spinbutton', { name: `/${name}/${parameter}` });
    await box.fill(String(value));
    await box.press('Enter');
    await eventually(async () => (await ask(server, `/${name}/${parameter}?VALUE`)).json().VALUE[0] === value);
  }
});

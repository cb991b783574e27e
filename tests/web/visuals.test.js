// The examples of docs/visuals.md, as they are printed, from a page of another origin.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { after, before, test } from 'node:test';
import { chromium } from 'playwright-core';
import { eventually, serve } from './support.js';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const example = (language) => read('docs/visuals.md').match(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's'))[1];
let browser;

before(async () => {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium']).toString().trim();
  browser = await chromium.launch({ executablePath, args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-quic',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'] });
});
after(() => browser.close());

/** Serves `html`, and waits until a screenshot of its canvas has a figure on a plain ground. `isLit` takes a pixel's red. */
async function show(t, scene, html, isLit) {
  const site = createServer((request, reply) => {
    reply.setHeader('Content-Type', request.url === '/p5.js' ? 'text/javascript; charset=utf-8' : 'text/html');
    reply.end(request.url === '/p5.js' ? read('node_modules/p5/lib/p5.min.js') : html.replaceAll('9771', server.port));
  }).listen(0, '127.0.0.1');
  t.after(() => site.close());
  await once(site, 'listening');
  const origin = `http://127.0.0.1:${site.address().port}`;
  const server = await serve(t, { scene, args: ['--allow-origin', origin] });
  const page = await browser.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.stack));
  await page.goto(origin);
  await eventually(async () => {
    const png = await page.locator('canvas').screenshot({ path: process.env.WEFT_SCREENSHOTS && `${process.env.WEFT_SCREENSHOTS}/${t.name}.png` });
    const pixels = await page.evaluate(async (bytes) => {
      const context = new globalThis.OffscreenCanvas(600, 600).getContext('2d');
      context.drawImage(await globalThis.createImageBitmap(new Blob([Uint8Array.from(bytes)])), 0, 0);
      return context.getImageData(0, 0, 600, 600).data.filter((_, i) => i % 4 === 0);
    }, [...png]);
    const lit = Object.values(pixels).filter(isLit).length / 600 ** 2;
    return lit > 0.001 && lit < 0.3;
  });
  await page.close();
  assert.deepEqual(faults, []);
}

test('the p5 sketch draws the swarm', (t) =>
  show(t, '[swarm]\n', `<script src="/p5.js"></script><script>${example('js')}</script>`, (red) => red > 200));

test('the shader draws the fern', (t) => show(t, '[fern]\npoints = 20000\n', example('html'), (red) => red < 100));

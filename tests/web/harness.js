// A real server, the command, and a browser that fails on any error or outside request.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';

const command = process.env.PHYLO_COMMAND ?? 'phylo';

export async function setUp() {
  const folder = mkdtempSync(join(tmpdir(), 'phylo-web-'));
  const server = spawn(
    command, ['serve', '--listen', '127.0.0.1:0', '--data', 'data', '--until-stdin-closes'],
    { cwd: folder, stdio: ['pipe', 'pipe', 'ignore'] }
  );
  const url = String((await once(server.stdout, 'data'))[0]).replace('Listening on ', '').trim();
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium', args: ['--disable-gpu', '--disable-quic'],
  });
  return {
    url,
    path: (name) => join(folder, name),
    phylo: (line) => execFileSync(command, line.split(' '), { cwd: folder, encoding: 'utf8', stdio: 'pipe' }),
    /** Drags a file from the disk onto the page, through the browser's own input. */
    async drop(page, name, content) {
      writeFileSync(join(folder, name), content);
      await page.locator('.drop').hover();
      const box = await page.locator('.drop').boundingBox();
      const input = await page.context().newCDPSession(page);
      const data = { items: [], files: [join(folder, name)], dragOperationsMask: 1 };
      const at = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
      for (const step of ['dragEnter', 'dragOver', 'drop']) {
        await input.send('Input.dispatchDragEvent', { type: step, data, ...at });
      }
    },
    async visit(address, use, width = 1280) {
      const page = await browser.newPage({ viewport: { width, height: 800 } });
      const faults = [];
      page.setDefaultTimeout(60_000);
      page.on('pageerror', (error) => faults.push(error));
      page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
      page.on('request', (request) => {
        const isOurs = [url, address, 'blob:', 'data:'].some((start) => request.url().startsWith(start));
        if (!isOurs) faults.push(request.url());
      });
      await page.goto(address);
      await use(page);
      await page.close();
      assert.deepEqual(faults, []);
    },
    async close() {
      await browser.close();
      server.stdin.end();
      await once(server, 'exit');
      rmSync(folder, { recursive: true });
    },
  };
}

/** The bytes that a button gives, when it is clicked or as `press` presses it. */
export async function downloadBytes(page, label, press = (button) => button.click()) {
  const [file] = await Promise.all(
    [page.waitForEvent('download'), press(page.getByRole('button', { name: label, exact: true }))]
  );
  return readFileSync(await file.path());
}

export const download = async (page, label, press) => String(await downloadBytes(page, label, press));

/** Presses Tab until a control has the focus, and then some keys. */
export async function tabTo(control, ...keys) {
  const { keyboard } = control.page();
  await control.waitFor();
  for (let presses = 0; !(await control.evaluate((own) => own === document.activeElement)); presses++) {
    assert.ok(presses < 100, `Tab does not reach ${control}.`);
    await keyboard.press('Tab');
  }
  for (const key of keys) await keyboard.press(key);
}

// Playwright's fill, selectOption and setInputFiles set values without a key or a click, and so miss a broken handler.

/** Clicks a field, and replaces its text key by key. */
export async function type(field, text) {
  await field.click();
  const { keyboard } = field.page();
  await keyboard.press('ControlOrMeta+A');
  await keyboard.press('Backspace');
  await keyboard.type(text);
  assert.equal(await field.inputValue(), text);
}

/** Opens a list, and picks an option by typing its label. */
export async function choose(list, label) {
  await list.click();
  await list.page().keyboard.type(label);
  await list.page().keyboard.press('Enter');
  assert.equal(await list.locator('option:checked').textContent(), label);
}

/** Clicks what asks for a file, and answers the dialogue. */
export async function pick(control, file) {
  const [chooser] = await Promise.all([control.page().waitForEvent('filechooser'), control.click()]);
  await chooser.setFiles(file);
}

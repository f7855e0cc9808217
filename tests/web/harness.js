// A real server, the command, and a browser that fails on any error or outside request.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';

const command = process.env.PHYLO_COMMAND ?? 'phylo';

export async function setUp() {
  const folder = mkdtempSync(join(tmpdir(), 'phylo-web-'));
  const server = spawn(command, ['serve', '--listen', '127.0.0.1:0', '--data', 'data', '--until-stdin-closes'], { cwd: folder, stdio: ['pipe', 'pipe', 'ignore'] });
  const url = String((await once(server.stdout, 'data'))[0]).replace('Listening on ', '').trim();
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium', args: ['--disable-gpu', '--disable-quic'] });
  return {
    url,
    path: (name) => join(folder, name),
    phylo: (line) => execFileSync(command, line.split(' '), { cwd: folder, encoding: 'utf8', stdio: 'pipe' }),
    async visit(address, use) {
      const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
      const faults = [];
      page.setDefaultTimeout(60_000);
      page.on('pageerror', (error) => faults.push(error));
      page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
      page.on('request', (request) => [url, address, 'blob:', 'data:'].some((start) => request.url().startsWith(start)) || faults.push(request.url()));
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

export async function download(page, label) {
  const [file] = await Promise.all([page.waitForEvent('download'), page.getByRole('button', { name: label, exact: true }).click()]);
  return readFileSync(await file.path(), 'utf8');
}

export async function drop(page, name, content) {
  const dataTransfer = await page.evaluateHandle(([name, content]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([content], name));
    return transfer;
  }, [name, content]);
  await page.dispatchEvent('.drop', 'drop', { dataTransfer });
}

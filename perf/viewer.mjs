// Times the tree viewer at 10,000 tips in headless Chromium, and takes the README's screenshot.
//
//   npm ci --prefix tests/web && PHYLO_COMMAND=artifacts/phylo/phylo node perf/viewer.mjs [SCREENSHOT.png]
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

if (process.env.PHYLO_COMMAND) process.env.PHYLO_COMMAND = resolve(process.env.PHYLO_COMMAND);
const { setUp } = await import('../tests/web/harness.js');
const site = await setUp();
const [screenshot] = process.argv.slice(2);
try {
  site.phylo('simulate --taxa 10000 --sites 20 --model JC --prefix big');
  site.phylo('evaluate --msa big.fasta --tree big.nwk --model JC --prefix big');
  await site.visit(pathToFileURL(site.path('big.report.html')).href, async (/** @type {any} */ page) => {
    await page.getByText('Explore the tree').click();
    await page.getByText('10,000 taxa, unrooted').waitFor();
    const frames = await page.evaluate(async () => {
      const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector('canvas'));
      const gaps = [];
      for (let step = 0, last = await new Promise(requestAnimationFrame); step < 300; step++) {
        // From the whole tree down to readable names and back, three times.
        const deltaY = step % 100 < 50 ? -60 : 60;
        canvas.dispatchEvent(new WheelEvent('wheel', { deltaY, clientX: 500, clientY: 450 }));
        const now = await new Promise(requestAnimationFrame);
        gaps.push(now - last);
        last = now;
      }
      return gaps.sort((a, b) => a - b);
    });
    console.log(`Zooming 10,000 tips: a frame every ${frames[150].toFixed(1)} ms (median), `
      + `${frames[285].toFixed(1)} ms (95th percentile)`);
  });
  if (screenshot) {
    await site.visit(site.url, async (/** @type {any} */ page) => {
      for (const name of ['genes/gene1.fasta', 'example.fasta']) {
        const text = readFileSync(new URL(`../examples/${name}`, import.meta.url), 'utf8');
        await site.drop(page, name.replace('genes/', ''), text);
        await page.locator('#checked', { hasText: name === 'example.fasta' ? '1000 sites' : '400 sites' }).waitFor();
        await page.getByRole('button', { name: 'Start' }).click();
        await page.locator('#jobs a', { hasText: name.replace('genes/', '') }).getByText('succeeded').waitFor();
      }
      await page.locator('#caption', { hasText: '40 taxa' }).waitFor();
      await page.screenshot({ path: screenshot });
    });
  }
} finally {
  await site.close();
}

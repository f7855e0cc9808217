import assert from 'node:assert/strict';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { once } from 'node:events';
import { after, before, test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { choose, download, downloadBytes, pick, setUp, tabTo, type } from './harness.js';

const examples = (name) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));
const example = readFileSync(examples('example.fasta'), 'utf8');
const markup = `</pre></script><b>it's&amp;"bold"</b>`;
const marked = example.replace('>t1\n', `>${markup}\n`);
let site;

before(async () => (site = await setUp()));
after(() => site.close());

const button = (page, name) => page.getByRole('button', { name, exact: true });
const succeeded = (page, kind) => Promise.all([
  page.locator('#job-name', { hasText: ` · ${kind}` }).waitFor(), page.locator('#results button').first().waitFor(),
]);

async function start(page, analysis) {
  await choose(page.getByLabel('Analysis'), analysis);
  await button(page, 'Start').click();
}

/** In the figure as it is shown and as it is saved, and then in the viewer. */
async function assertNamesStayText(page) {
  await page.locator('.figure svg').getByText(markup, { exact: true }).waitFor();
  const svg = await page.evaluate((text) => {
    const all = [...new DOMParser().parseFromString(text, 'image/svg+xml').querySelectorAll('*')];
    return { tags: all.map((one) => one.tagName), texts: all.map((one) => one.textContent) };
  }, await download(page, page.url().startsWith('file:') ? 'Download as SVG' : 'SVG'));
  assert.deepEqual(svg.tags.filter((tag) => ['b', 'script', 'parsererror'].includes(tag)), []);
  assert.ok(svg.texts.includes(markup));
  await page.getByText(/^Explore/).click();
  await type(page.getByRole('searchbox'), 'BOLD');
  assert.equal(await page.locator('.status').textContent(), `1 of 1: ${markup}`);
  assert.equal(await page.locator('main b, main i, header i, #jobs i, main script').count(), 0);
}

test('a dropped alignment becomes a tree, in which markup stays text', () => site.visit(site.url, async (page) => {
  await site.drop(page, '<i>marked.fasta', marked);
  await page.getByText('40 taxa, 1000 sites of DNA').waitFor();
  await start(page, 'Search alone');
  await succeeded(page, 'search');
  await page.locator('#jobs a', { hasText: '<i>marked.fasta' }).waitFor();
  assert.match(await page.locator('#climb-line').getAttribute('d'), /^M[\d.]+ 97(H[\d.]+V[\d.]+){2,}H100$/);
  await assertNamesStayText(page);

  writeFileSync(site.path('marked.fasta'), marked);
  const local = JSON.parse(site.phylo('search --json --msa marked.fasta --prefix <i>run'));
  assert.equal(await download(page, 'Newick'), `${local.newick}\n`);

  // The page offers the files that the command writes.
  const written = readdirSync(site.path('')).filter((name) => /^<i>run\.(?!log)/.test(name));
  assert.deepEqual(
    (await page.locator('#results button').allTextContents()).map((name) => `<i>run.${name}`).sort(), written.sort()
  );
  assert.equal(await download(page, 'model'), readFileSync(site.path('<i>run.model'), 'utf8'));
  assert.match(await download(page, 'report.html'), /<h1>&lt;i&gt;marked.fasta<.*Parsimony-informative/s);

  // A tree that is rooted elsewhere is the same tree, so it has the same score.
  await page.getByRole('button', { name: 'Reroot' }).click();
  writeFileSync(site.path('rerooted.nwk'), await download(page, 'Newick'));
  assert.ok(readFileSync(site.path('rerooted.nwk'), 'utf8').startsWith(`('${markup.replace("'", "''")}':`));
  const rescored = Number(site.phylo('evaluate --msa marked.fasta --tree rerooted.nwk --model <i>run.model'));
  assert.ok(Math.abs(rescored - local.logLikelihood) < 1e-3);

  // The figure takes that root, and comes in each format.
  await button(page, 'Figure').click();
  await page.locator('#caption', { hasText: /^A tree of 40 taxa\. (?!It is unrooted)/ }).waitFor();
  assert.equal((await downloadBytes(page, 'PDF')).toString('latin1', 0, 5), '%PDF-');
  assert.equal((await downloadBytes(page, 'PNG')).toString('latin1', 1, 4), 'PNG');
  await page.reload();
  await page.locator('#caption', { hasText: 'It is unrooted' }).waitFor();
}));

const report = () => pathToFileURL(site.path('<i>run.report.html')).href;

test('the report holds the same viewer, and needs no other file', () => site.visit(report(), async (page) => {
  assert.equal(await page.locator('h1').textContent(), '<i>run');
  await assertNamesStayText(page);
  const picture = () => page.evaluate(async () => {
    await new Promise(requestAnimationFrame);
    return document.querySelector('canvas').toDataURL();
  });
  await type(page.getByRole('searchbox'), '');
  const whole = await picture();
  await page.getByRole('button', { name: '+' }).click();
  assert.notEqual(await picture(), whole);
  await page.getByRole('button', { name: 'Fit' }).click();
  assert.equal(await picture(), whole);
  await page.locator('canvas').click({ position: { x: 2, y: 2 } });
  await page.keyboard.press('+');
  const zoomed = await picture();
  assert.notEqual(zoomed, whole);
  await page.keyboard.press('ArrowDown');
  assert.notEqual(await picture(), zoomed);

  await type(page.getByRole('searchbox'), 't3');
  assert.equal(await page.locator('.status').textContent(), '1 of 11: t3');
  await page.keyboard.press('Enter');
  assert.match(await page.locator('.status').textContent(), /^2 of 11: t3\d$/);
}));

test('infer shows the support, the ranked models and the methods, on the page and in the report', async () => {
  const few = marked.split('\n').slice(0, 16).join('\n');
  const assertPublishable = async (page) => {
    await page.locator('figcaption', { hasText: 'SH-aLRT / ultrafast bootstrap / transfer bootstrap' }).waitFor();
    assert.match(await page.locator('.prose').textContent(),
      /chosen by BIC.* under a constraint of 1 group.*rooted with <\/pre><\/script><b>it's/);
    await page.locator('summary', { hasText: /^(Ranked models|\d+ more)$/ }).last().click();
    await page.getByRole('cell', { name: 'JC+G4', exact: true }).waitFor();
    await page.locator('.figure svg').getByText(/^[\d.]+\/[\d.]+\/[\d.]+$/).first().waitFor();
    await assertNamesStayText(page);
  };
  writeFileSync(site.path('few.fasta'), few);
  writeFileSync(site.path('groups.nwk'), '((t2,t3),t4,t5);');
  await site.visit(site.url, async (page) => {
    await site.drop(page, 'few.fasta', few);
    await page.getByText('8 taxa, 1000 sites').waitFor();
    await page.getByText('More options').click();
    await pick(page.getByLabel('Constraint tree'), site.path('groups.nwk'));
    await page.getByText('Support and root').click();
    await type(page.getByLabel('Outgroup'), markup);
    await type(page.getByLabel('Bootstrap', { exact: true }), '3');
    await choose(page.getByLabel('Bootstrap shown as'), 'transfer');
    await button(page, 'Start').click();
    await succeeded(page, 'infer');
    await assertPublishable(page);
  });
  site.phylo(`infer --msa few.fasta --constraint groups.nwk --outgroup ${markup} --bootstrap 3 --metric transfer`);
  await site.visit(pathToFileURL(site.path('few.report.html')).href, assertPublishable);
});

test('a faulty file shows its cause; a search is cancelled and deleted', () => site.visit(site.url, async (page) => {
  writeFileSync(site.path('ragged.fa'), '>a\nACGT\n>b\nACGT\n>Cedar\nAC\n');
  await pick(page.locator('.drop'), site.path('ragged.fa'));
  await page.getByRole('alert').getByText(/ragged\.fa.*Cedar/).waitFor();

  await site.drop(page, 'endless.fasta', example);
  await page.getByText('40 taxa, 1000 sites').waitFor();
  await page.getByText('More options').click();
  await type(page.getByLabel('Starts'), '100000');
  await start(page, 'Search alone');
  await page.getByText('40 taxa, unrooted and drawn from the midpoint. Scroll').waitFor();
  await page.getByText('1 running, 0 queued').waitFor();
  await page.getByRole('button', { name: 'Cancel' }).click();
  await page.locator('#job-state', { hasText: 'cancelled' }).waitFor();
  page.once('dialog', (dialog) => dialog.accept());
  await page.getByRole('button', { name: 'Delete' }).click();
  await page.locator('#jobs a', { hasText: 'endless.fasta' }).waitFor({ state: 'detached' });

  // The upload went with its job, and the form makes it again.
  await type(page.getByLabel('Starts'), '1');
  await start(page, 'Rank the models');
  await page.getByRole('cell', { name: 'JC+G4', exact: true }).waitFor();
}));

test('genes get their trees, and a tree its concordance with them', () => site.visit(site.url, async (page) => {
  await pick(page.locator('.drop'), [1, 2, 3].map((gene) => examples(`loci/locus0${gene}.fasta`)));
  await page.getByText('450 sites of DNA, 3 partitions').waitFor();
  await type(page.getByLabel('Model', { exact: true }), 'K80');
  await start(page, 'Gene trees');
  await succeeded(page, 'genes');
  const trees = await download(page, 'genes.nwk');
  await choose(page.locator('#gene'), 'locus03');
  await button(page, 'Explore').click();
  assert.equal(await download(page, 'Newick'), `${trees.split('\n')[2]}\n`);

  writeFileSync(site.path('genes.nwk'), trees);
  writeFileSync(site.path('first.nwk'), trees.split('\n')[0]);
  await choose(page.getByLabel('Analysis'), 'Concordance factors');
  await pick(page.getByLabel('Tree file'), site.path('first.nwk'));
  await pick(page.locator('[name=geneTrees]'), site.path('genes.nwk'));
  await button(page, 'Start').click();
  await page.locator('#caption', { hasText: 'gCF / sCF' }).waitFor();
  assert.match(await download(page, 'concordance.report.html'), /3 gene trees and 450 sites/);
}));

test('on a phone, the keyboard alone goes from a VCF file to mutations', () => site.visit(site.url, async (page) => {
  const give = async (control, file) => {
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), tabTo(control, 'Space')]);
    await chooser.setFiles(examples(file));
  };
  await give(page.locator('#files'), 'outbreak/first.vcf');
  await page.getByText('Choose its reference').waitFor();
  await give(page.getByLabel('Reference of'), 'outbreak/reference.fasta');
  await tabTo(page.getByLabel('Mutations'), 'Space');
  await tabTo(button(page, 'Start'), 'Enter');
  await page.locator('#caption', { hasText: 'SPRTA' }).waitFor();
  const enter = (control) => tabTo(control, 'Enter');
  assert.match(await download(page, 'mutations.tsv', enter), /^node\tparent\tmutations\n.*\t[ACGT]\d+[ACGT]/);
  await enter(button(page, 'Explore'));
  await tabTo(page.locator('canvas'), 'Shift+ArrowRight');
  assert.match(await page.locator('.status').textContent(), /branch length/);
  assert.ok(await button(page, 'Reroot').isEnabled());
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
}, 375));

test('rerooting keeps splits, lengths and support; a deep ladder is shown', () => site.visit(site.url, async (page) => {
  const found = await page.evaluate(async () => {
    const { layOut, parseNewick, reroot, rootAtMidpoint, writeNewick } = await import('/web/tree.js');
    const text = '((a:1,b:2)90:3,(c:4,(d:5,e:6)70:7)80:8,f:9);';
    const splits = (root) => {
      const { nodes, tips } = layOut(parseNewick(writeNewick(root)));
      const all = {};
      for (const node of nodes.slice(1)) {
        const inside = (tip) => tip.y >= node.first && tip.y <= node.last;
        const side = tips.filter((tip) => inside(tip) !== inside(tips.find((one) => one.name === 'a')))
          .map((tip) => tip.name).sort().join('');
        all[side] = {
          length: (all[side]?.length ?? 0) + node.length,
          support: (node.children.length && node.name) || all[side]?.support,
        };
      }
      return JSON.stringify(Object.entries(all).sort());
    };
    const variants = new Set([splits(parseNewick(text))]);
    for (let first = 1; first < 10; first++) {
      for (let second = 1; second < 11; second++) {
        variants.add(splits(reroot(layOut(reroot(layOut(parseNewick(text)).nodes[first])).nodes[second])));
      }
    }

    const { TreeViewer } = await import('/web/viewer.js');
    const host = document.body.appendChild(document.createElement('div'));
    const viewer = new TreeViewer(host);
    const rungs = Array.from({ length: 30000 }, (_, i) => `,t${i}:1)95:0.01`);
    viewer.show(`${'('.repeat(30000)}x:1${rungs.join('')};`, 'ladder');
    await new Promise(requestAnimationFrame);
    return {
      variants: variants.size, depth: layOut(rootAtMidpoint(parseNewick(text))).depth, status: viewer.status.value,
      support: !viewer.supportLabel.hidden,
    };
  });
  assert.deepEqual(
    { ...found, status: found.status.split('.')[0] }, { variants: 1, depth: 15, status: '30,001 taxa', support: true }
  );
}));

test('a page of another origin cannot upload', async () => {
  const other = createServer((_, response) => response.end('<title>other</title>')).listen(0, '127.0.0.1');
  await once(other, 'listening');
  const address = `http://127.0.0.1:${other.address().port}/`;
  const count = async () => (await (await fetch(`${site.url}/v1/alignments`)).json()).alignments?.length ?? 0;
  const earlier = await count();
  await site.visit(address, async (page) => {
    const answer = page.waitForResponse(`${site.url}/v1/alignments`);
    await page.evaluate(
      (url) => fetch(`${url}/v1/alignments`, { method: 'POST', mode: 'no-cors', body: '>a\nA\n' }).catch(() => {}),
      site.url
    );
    assert.equal((await answer).status(), 403);
  }).finally(() => other.close());
  assert.equal(await count(), earlier);
});

test('once there are tokens, the page asks for one and shows only its own jobs', async () => {
  const token = site.phylo('token create --user ann --data data');
  await site.visit(site.url, async (page) => {
    for (const [given, expected] of [['wrong', 'unknown or revoked'], [token.trim(), 'ann · 0 running']]) {
      await type(page.getByLabel('token'), given);
      await page.getByRole('button', { name: 'Sign in' }).click();
      await page.getByText(expected).waitFor();
    }
    assert.equal(await page.locator('#jobs a').count(), 0);
  });
});

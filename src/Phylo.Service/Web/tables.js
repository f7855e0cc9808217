// The parts of a result that the job's panel shows as tables. Its files have them in full.
import { score } from './dom.js';
import { element } from './viewer.js';

const MOST_ROWS = 500;

/** @param {number | undefined} value @param {number} decimals @returns {string} */
const fixed = (value, decimals) => value?.toFixed(decimals) ?? '';

/**
 * @param {string} title
 * @param {string} heads With bars between them. A column of numbers has # before its name.
 * @param {any[] | undefined} items
 * @param {(item: any, index: number) => unknown[]} cells
 * @returns {HTMLElement[]} None if there are no items.
 */
function table(title, heads, items, cells) {
  if (!items?.length) return [];
  const names = heads.split('|');
  /** @param {'th' | 'td'} tag @param {unknown[]} values */
  const row = (tag, values) => element('tr', {},
    ...values.map((value, i) => element(tag, { className: names[i][0] === '#' ? 'n' : '' }, String(value ?? ''))));
  const rest = items.length - MOST_ROWS;
  return [element('details', {},
    element('summary', {}, title),
    element('div', { className: 'scroll', tabIndex: 0, role: 'region', ariaLabel: title },
      element('table', {},
        row('th', names.map((name) => name.replace('#', ''))),
        ...items.slice(0, MOST_ROWS).map((item, index) => row('td', cells(item, index))))),
    rest > 0 ? element('small', {}, `The other ${rest.toLocaleString('en')} are in the result's files.`) : '')];
}

/** @param {any} result @returns {HTMLElement[]} */
export function tablesOf(result) {
  const candidates = result.choices?.flatMap((/** @type {any} */ choice) =>
    choice.candidates.map((/** @type {any} */ one) => ({ ...one, partition: choice.partition })));
  const places = result.placements?.toSorted((/** @type {any} */ a, /** @type {any} */ b) =>
    (a.confidence ?? 0) - (b.confidence ?? 0));
  const all = [
    ...table('Added samples', 'Sample|#Confidence|Nearest|#Distance', places,
      (one) => [one.sample, fixed(one.confidence ?? 0, 1), one.nearest, (one.distance ?? 0).toPrecision(3)]),
    ...table('Genes', 'Gene|#Taxa|#Sites|Model|#Log-likelihood|#Mean support', result.genes,
      (one) => [one.gene, one.taxa, one.sites, one.model, score(one.logLikelihood), fixed(one.meanSupport, 1)]),
    ...table('Skipped genes', 'Gene|Cause', result.skipped, (one) => [one.gene, one.cause]),
    ...table('Concordance of each branch', 'From|To|#Taxa|#gCF|#sCF', result.branches, (one) =>
      [one.firstTaxon, one.lastTaxon, one.taxa, fixed(one.genes?.concordant, 1), fixed(one.sites?.concordant, 1)]),
    ...table('Tests of the trees', '#Tree|#Log-likelihood|#Behind|#KH|#SH|#AU', result.replicates && result.trees,
      (one, index) => [index + 1, score(one.logLikelihood), fixed(one.behind ?? 0, 3),
        ...[one.kh, one.sh, one.au].map((p) => fixed(p ?? 0, 4))]),
    ...table('Merged partitions', 'Subset|Members', result.scheme, (one) => [one.name, one.members.join(', ')]),
    ...table('Ranked models', 'Partition|Model|#Log-likelihood|#Parameters|#BIC|#AIC|#AICc|#Weight|Fit', candidates,
      (one) => [one.partition, one.model, score(one.logLikelihood), one.parameters ?? 0,
        ...[one.bic, one.aic, one.aicc, one.weight].map(score), one.screened ? 'screened' : 'full']),
    ...result.methods
      ? [element('details', {}, element('summary', {}, 'Methods'),
        element('p', { className: 'prose' }, result.methods))]
      : [],
  ];

  // A result without a tree of its own is its first table.
  if (!result.newick && !result.genes) all[0]?.setAttribute('open', '');
  return all;
}

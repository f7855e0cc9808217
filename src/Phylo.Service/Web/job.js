// The panel that shows one job: its facts, its score over time, and its tree.
import { ApiError, UNAVAILABLE, call, stream } from './api.js';
import { TreeViewer, element } from './viewer.js';

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** @param {any} job @returns {string} */
export const stateOf = (job) => job.state.replace('JOB_STATE_', '').toLowerCase();

/** @param {number | string | undefined} value @returns {string} */
export const score = (value) => (value === undefined ? '' : Number(value).toFixed(3).replace('-', '−'));

/** @param {any} job */
const isUnfinished = (job) => ['queued', 'running'].includes(stateOf(job));

const MEASURES = {
  MEASURE_ALRT: 'SH-aLRT', MEASURE_ULTRAFAST: 'ultrafast bootstrap', MEASURE_FELSENSTEIN: 'bootstrap',
  MEASURE_TRANSFER: 'transfer bootstrap', MEASURE_SPRTA: 'SPRTA',
};

/** @param {'th' | 'td'} tag @param {unknown[]} cells @returns {HTMLElement} */
const row = (tag, cells) => element('tr', {}, ...cells.map((cell) => element(tag, {}, String(cell))));

/** The candidates of each partition, the best first. @param {any[]} choices @returns {HTMLElement[]} */
const ranking = (choices) => [
  row('th', ['partition', 'model', 'log-likelihood', 'parameters', 'BIC', 'AIC', 'AICc', 'weight', 'fit']),
  ...choices.flatMap(({ partition, candidates }) => candidates.map((/** @type {any} */ one) =>
    row('td', [partition, one.model, score(one.logLikelihood), one.parameters ?? 0,
      ...[one.bic, one.aic, one.aicc, one.weight].map(score), one.screened ? 'screened' : 'full']))),
];

export class JobPanel {
  /**
   * @param {(work: () => Promise<void>) => Promise<void>} attempt Runs work, shows its error, and refreshes the queue.
   */
  constructor(attempt) {
    this.attempt = attempt;
    this.viewer = new TreeViewer(byId('viewer'));
    this.watching = new AbortController();
    this.id = this.newick = '';
    byId('cancel').onclick = () => attempt(() => call('POST', `jobs/${this.id}/cancel`));
    byId('delete').onclick = () => confirm('Delete this job and its result?') && attempt(async () => {
      this.watching.abort();
      await call('DELETE', `jobs/${this.id}`);
      location.hash = '';
    });
  }

  /** @param {string} id An empty one closes the panel. */
  open(id) {
    this.watching.abort();
    this.watching = new AbortController();
    [this.id, this.newick] = [encodeURIComponent(id), ''];
    [byId('job').hidden, byId('welcome').hidden] = [true, Boolean(id)];
    if (id) this.attempt(() => this.watch(this.watching.signal));
  }

  /**
   * Every message is the whole job, so after a lost connection it is enough to ask again.
   * @param {AbortSignal} signal
   */
  async watch(signal) {
    while (!signal.aborted) {
      try {
        for await (const job of stream(`jobs/${this.id}/watch`, signal)) {
          this.show(job);
          if (!isUnfinished(job)) return;
        }
      } catch (error) {
        if (error instanceof ApiError && error.code !== UNAVAILABLE) throw error;
      }
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }

  /** @param {any} job */
  show(job) {
    const result = /** @type {any} */ (Object.values(job.result ?? {})[0]);
    const [tree, made, step] = [result ?? job.best, result?.provenance, job.progress];
    const facts = [
      ['Log-likelihood', score(tree?.logLikelihood)],
      ['Step', stateOf(job) === 'running' && step && `${step.phase}${step.round ? `, round ${step.round}` : ''}`],
      ['Model', tree?.model?.trim()
        .replace(/\d+\.\d{5,}/g, (/** @type {string} */ value) => Number(Number(value).toPrecision(4)))],
      ['Support', result?.support?.kinds.map((/** @type {{measure: keyof MEASURES, replicates: number}} */ kind) =>
        MEASURES[kind.measure] + (kind.replicates ? ` (${kind.replicates} replicates)` : '')).join(' / ')],
      ['Data', made && `${made.taxa} taxa${made.sites ? `, ${made.sites} sites` : ''}`],
      ['Run', result?.usage && `phylo ${made.version}, ${made.seed ? `seed ${made.seed}, ` : ''}${made.backend}, `
        + `${(result.usage.seconds ?? 0).toFixed(1)} s`],
      ['Error', job.error],
      ...[...new Set([...(job.warnings ?? []), ...(result?.warnings ?? [])])]
        .map((/** @type {string} */ warning) => ['Warning', warning]),
    ];
    byId('job').hidden = false;
    byId('job-name').textContent = job.name || job.id;
    Object.assign(byId('job-state'), { textContent: stateOf(job), className: `state ${stateOf(job)}` });
    byId('cancel').hidden = !isUnfinished(job);
    byId('facts').replaceChildren(
      ...facts.filter(([, value]) => value).flatMap(
        ([label, value]) => [element('dt', {}, label), element('dd', {}, value)]
      )
    );
    this.plot(job.scores ?? [], result?.usage?.seconds ?? step?.seconds ?? 0);
    [byId('methods').hidden, byId('methods').lastChild.textContent] = [!result?.methods, result?.methods ?? ''];
    byId('ranking').hidden = !result?.choices;
    byId('ranking').lastChild.replaceChildren(...ranking(result?.choices ?? []));
    byId('viewer').hidden = !tree?.newick;
    if (tree?.newick && tree.newick !== this.newick) {
      this.newick = tree.newick;
      this.viewer.show(tree.newick, job.name || job.id);
    }
  }

  /**
   * The best score as a staircase over time.
   * @param {{seconds?: number, logLikelihood: number}[]} scores
   * @param {number} now
   */
  plot(scores, now) {
    byId('climb').hidden = !scores.length;
    if (!scores.length) return;
    const [low, high] = [scores[0].logLikelihood, scores[scores.length - 1].logLikelihood];
    const end = Math.max(now, scores[scores.length - 1].seconds ?? 0, 0.01);
    const points = scores.map(
      (point) => [(100 * (point.seconds ?? 0)) / end, 97 - (94 * (point.logLikelihood - low)) / (high - low || 1)]
    );
    byId('climb-line').setAttribute('d', `M${points[0].join(' ')}${points.map(([x, y]) => `H${x}V${y}`).join('')}H100`);
    byId('climb-high').textContent = score(high);
    byId('climb-low').textContent = score(low);
    byId('climb-time').textContent = `${end.toFixed(1)} s`;
  }
}

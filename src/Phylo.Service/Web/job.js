// The panel that shows one job: its facts, its score over time, its files and its tree.
import { ApiError, UNAVAILABLE, call, stream } from './api.js';
import { byId, score } from './dom.js';
import { TreePanel, bytesOf } from './figure.js';
import { tablesOf } from './tables.js';
import { element, save, stem } from './viewer.js';

/** @param {any} job @returns {string} */
export const stateOf = (job) => job.state.replace('JOB_STATE_', '').toLowerCase();

/** @param {any} job */
const isUnfinished = (job) => ['queued', 'running'].includes(stateOf(job));

/** @type {Record<string, string>} */
const MEASURES = {
  MEASURE_ALRT: 'SH-aLRT', MEASURE_ULTRAFAST: 'ultrafast bootstrap', MEASURE_FELSENSTEIN: 'bootstrap',
  MEASURE_TRANSFER: 'transfer bootstrap', MEASURE_SPRTA: 'SPRTA',
};

const MOST_MODEL_LINES = 6;

/** @param {number} seconds @returns {string} */
const roughly = (seconds) => (seconds < 90 ? `${Math.ceil(seconds)} s`
  : seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`);

/** @param {any} step @returns {string} */
const doing = (step) => [
  step.stages > 1 && `stage ${step.stage} of ${step.stages}`,
  step.model ? `${step.phase}: ${step.model}`
    : step.total ? `${step.round ?? 0} of ${step.total} ${step.phase}`
    : `${step.phase}${step.round ? `, round ${step.round}` : ''}`,
  step.secondsLeft >= 1 && `about ${roughly(step.secondsLeft)} left`,
].filter(Boolean).join(' · ');

/** The report has the values, with their names. @param {string} model @returns {string} */
function brief(model) {
  const lines = model.trim().replace(/\{[-+\d.e/]*\}/gi, '').replace(/ = [^=\n]*$/gm, '').split('\n');
  const rest = lines.length - MOST_MODEL_LINES;
  return [...lines.slice(0, MOST_MODEL_LINES), ...rest > 0 ? [`and ${rest} more`] : []].join('\n');
}

/** @param {any} result @returns {string} What the labels of its trees are. */
function labelsOf(result) {
  const [first] = result.branches ?? [];
  const names = result.support?.kinds.map((/** @type {any} */ kind) => MEASURES[kind.measure]);
  return (names ?? [first?.label && "the tree's own labels", first?.genes && 'gCF', first?.sites && 'sCF'])
    .filter(Boolean).join(' / ');
}

export class JobPanel {
  /**
   * @param {(work: () => Promise<void>) => Promise<void>} attempt Runs work, shows its error, and refreshes the queue.
   */
  constructor(attempt) {
    this.attempt = attempt;
    this.trees = new TreePanel(attempt);
    this.watching = new AbortController();
    this.id = '';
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
    this.id = encodeURIComponent(id);
    this.trees.close();
    byId('results').replaceChildren();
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
          if (job.result) await this.offerFiles(job, signal);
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
    const [name, model] = [job.name || job.id, made ? made.model : tree?.model];
    const facts = [
      ['Log-likelihood', score(tree?.logLikelihood)],
      ['Step', stateOf(job) === 'running' && step && doing(step)],
      ['Model', model && brief(model)],
      ['Support', result?.support?.kinds.map((/** @type {{measure: string, replicates: number}} */ kind) =>
        MEASURES[kind.measure] + (kind.replicates ? ` (${kind.replicates} replicates)` : '')).join(' / ')],
      ['Data', made?.taxa && `${made.taxa} taxa${made.sites ? `, ${made.sites} sites` : ''}`],
      ['Run', result?.usage && `phylo ${made.version}, ${made.seed ? `seed ${made.seed}, ` : ''}${made.backend}, `
        + `${(result.usage.seconds ?? 0).toFixed(1)} s`],
      ['Error', job.error],
    ];
    const isNew = byId('job').hidden;
    byId('job').hidden = false;
    byId('job-name').textContent = `${name} · ${job.kind}`;
    Object.assign(byId('job-state'), { textContent: stateOf(job), className: `state ${stateOf(job)}` });
    byId('cancel').hidden = !isUnfinished(job);
    byId('facts').replaceChildren(
      ...facts.filter(([, value]) => value).flatMap(
        ([label, value]) => [element('dt', {}, label), element('dd', {}, value)]
      )
    );
    const warnings = new Set([...job.warnings ?? [], ...result?.warnings ?? []]);
    byId('warnings').replaceChildren(...[...warnings].map((warning) => element('li', {}, warning)));
    this.plot(job.scores ?? [], result?.usage?.seconds ?? step?.seconds ?? 0);
    byId('tables').replaceChildren(...tablesOf(result ?? {}));
    this.trees.show(
      result?.genes?.map((/** @type {any} */ gene) => ({ name: gene.gene, newick: gene.newick }))
        ?? (tree?.newick ? [{ name, newick: tree.newick }] : []),
      isUnfinished(job) ? null : {
        supportName: labelsOf(result ?? {}),
        ...job.kind === 'concordance' ? { support: 'SUPPORT_STYLE_NUMBERS' } : { unit: 'substitutions per site' },
      }
    );

    // The keyboard, and on a phone the screen, come here from the form or the list.
    if (isNew) byId('job-name').focus();
  }

  /** A button for each file, the report first. @param {any} job @param {AbortSignal} signal */
  async offerFiles(job, signal) {
    const path = `jobs/${this.id}/files`;
    const { names = [] } = /** @type {{names?: string[]}} */ (await call('GET', path));
    const isReport = (/** @type {string} */ name) => name.endsWith('report.html');
    const button = (/** @type {string} */ name) => element('button', {
      type: 'button',
      className: isReport(name) ? 'primary' : '',
      onclick: () => this.attempt(async () => {
        const { content = '' } = await call('GET', `${path}/${name}`);
        save(`${stem(job.name || job.id)}.${name}`, 'application/octet-stream', bytesOf(content));
      }),
    }, name);
    if (signal.aborted) return;
    names.sort((a, b) => Number(isReport(b)) - Number(isReport(a)));
    byId('results').replaceChildren(element('small', {}, 'Download'), ...names.map(button));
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

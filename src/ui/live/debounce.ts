/** Long enough to batch the events of one delivery, and short enough to look immediate. */
const MIN_DELAY_MS = 40;
/** The delay grows with the work's duration, so that a flood of changes takes at most a fifth of the time. */
const DELAY_PER_WORK = 4;
const MAX_DELAY_MS = 700;

/** A function that runs `work` soon, once for any number of calls. */
export function debounced(work: () => void): () => void {
  let isScheduled = false;
  let delay = MIN_DELAY_MS;
  return () => {
    if (isScheduled) return;
    isScheduled = true;
    setTimeout(() => {
      const start = Date.now();
      isScheduled = false;
      work();
      delay = Math.min(MAX_DELAY_MS, MIN_DELAY_MS + DELAY_PER_WORK * (Date.now() - start));
    }, delay);
  };
}

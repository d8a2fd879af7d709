import type { JobDependencies, WakeUp } from '../dependencies.ts';
import type { JobStore, StoredJob } from '../state/job-store.ts';

// Both follow a write that has already put the job in the due index, so after a failure here the
// tick makes up for it.

export async function sendWakeUps(
  { queue, log }: JobDependencies,
  wakeUps: WakeUp[],
): Promise<void> {
  if (wakeUps.length === 0) return;
  try {
    await queue.send(wakeUps);
  } catch (error) {
    log.warn('A wake-up is left to the tick', { job: wakeUps[0].job, error });
  }
}

export async function publishOutbox(
  { events, log }: JobDependencies,
  store: JobStore,
  stored: StoredJob,
): Promise<void> {
  const { id, outbox } = stored.job;
  if (!outbox) return;
  const published = new Set(outbox.map((event) => event.run));
  try {
    await events?.publish(outbox);
    await store.update(
      id,
      (job) => {
        const rest = job.outbox?.filter((event) => !published.has(event.run));
        return rest && { ...job, outbox: rest.length > 0 ? rest : undefined };
      },
      stored,
    );
  } catch (error) {
    log.warn('An event is left to the tick', { job: id, error });
  }
}

import { after, now, onAbort } from '../../system/timing.js';

/** A sleep that an event can end early, even one that came before the sleep began. */
export function createAlarm(signal: AbortSignal | undefined) {
  let rung = false;
  let wake: (() => void) | undefined;
  return {
    ring(): void {
      rung = true;
      wake?.();
    },
    /** Takes `longest`, or only `shortest` if the alarm rings. It ends at once if the signal aborts. */
    async sleep(longest: number, shortest = longest): Promise<void> {
      const began = now();
      let cancel = (): void => {};
      let stopListening = cancel;
      await new Promise<void>((resolve) => {
        wake = () => {
          cancel();
          const duration = rung ? Math.min(shortest, longest) : longest;
          cancel = after(duration - (now() - began), resolve);
          if (rung) wake = undefined;
        };
        wake();
        stopListening = onAbort(signal, resolve);
      });
      rung = false;
      wake = undefined;
      cancel();
      stopListening();
    },
  };
}

// Ctrl-Z reaches only the terminal's own process group, so commands in other groups are paused from here.
import { sharedState } from '../../shared-state.js';

type Send = (signal: NodeJS.Signals) => void;

const state = sharedState('suspend', () => ({ trees: new Set<Send>(), suspend }));

function suspend(): void {
  // A program that handles the signal itself decides whether to stop.
  if (process.listenerCount('SIGTSTP') > 1) return;
  // A group in a session of its own would ignore TSTP.
  for (const send of state.trees) send('SIGSTOP');
  process.off('SIGTSTP', suspend);
  process.kill(process.pid, 'SIGTSTP'); // This returns after `fg`.
  process.on('SIGTSTP', suspend);
  for (const send of state.trees) send('SIGCONT');
}

/** Has a tree paused and resumed along with this process. Returns a function that ends that. */
export function suspendWithUs(send: Send): () => void {
  if (state.trees.size === 0) process.on('SIGTSTP', state.suspend);
  state.trees.add(send);
  return () => {
    state.trees.delete(send);
    if (state.trees.size === 0) process.off('SIGTSTP', state.suspend);
  };
}

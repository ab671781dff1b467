// A progress bar or a prompt leaves the cursor inside its line, which has to be ended before anything else is printed.
import { sharedState } from '../../shared-state.js';

/** `end` ends the open line. It also tells whose that is. */
const state = sharedState<{ end?: () => void }>('open-line', () => ({}));

export function leaveLineOpen(end: () => void): void {
  state.end = end;
}

/** Takes the line back to go on with it. Returns false if it has been ended meanwhile. */
export function resumeLine(end: () => void): boolean {
  if (state.end !== end) return false;
  state.end = undefined;
  return true;
}

export function endOpenLine(): void {
  const { end } = state;
  state.end = undefined;
  end?.();
}

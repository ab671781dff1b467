import type { Outcome, Scope } from '../../core/condition.js';
import { probe, type Address } from '../../system/net/connect.js';
import { describeFailure } from '../../system/net/failure.js';

export async function tryConnecting(address: Address, timeout: number, { signal }: Scope): Promise<Outcome> {
  try {
    return { result: true, observed: `connected to ${await probe(address, timeout, signal)}` };
  } catch (error) {
    signal?.throwIfAborted();
    return { result: false, observed: describeFailure(error) };
  }
}

import { probe, type Address } from '../../system/net/connect.js';
import { describeFailure } from '../../system/net/failure.js';
import type { Outcome, Scope } from '../condition.js';

export async function tryConnecting(address: Address, timeout: number, { signal }: Scope): Promise<Outcome> {
  try {
    return { result: true, observed: `connected to ${await probe(address, timeout, signal)}` };
  } catch (error) {
    signal?.throwIfAborted();
    return { result: false, observed: describeFailure(error) };
  }
}

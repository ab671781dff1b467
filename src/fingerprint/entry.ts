import { hash } from 'node:crypto';

/** One thing beside the declared files that the work depends on. */
export interface Entry {
  /** What it is, to go before "changed". */
  label: string;
  /** Text that changes when it does. Undefined counts as absent. A record holds only a salted hash of it. */
  value: string | undefined;
  /** Names it in a record, where the label may not be stored. */
  key?: string;
  /** The file that it was read from, which the work may also edit or make. */
  file?: string;
  /** For a value from a file that has no path: text that changes whenever that is written. */
  stamp?: string;
  /** Set if the work may read that file at any time while it runs. */
  isReadByWork?: boolean;
  /** Set if only some runs know it at all. It then counts only between two that do. */
  isOptional?: boolean;
  /** Set for a variable that counts though nothing names it. Records before version 3 are taken to have its value. */
  isImplicit?: boolean;
}

export const nameOf = ({ key, label }: Entry): string => key ?? label;

export const sha256 = (data: string | Uint8Array): string => hash('sha256', data);

/** A short hash of some values. It is a part of the stored format. */
export const hashValues = (...values: unknown[]): string => sha256(JSON.stringify(values)).slice(0, 32);

// Two pieces of work may write into one folder. The files that only the other has made are not this one's outputs.
import { keepPaths, namesOf, type Contents } from '../../system/files/contents/differences.js';
import { readNotes } from '../records/notes.js';
import { otherWork, type OtherWork } from '../records/other-work.js';
import { notesPath } from '../records/store.js';
import type { Request } from '../work.js';
import type { DeclaredFiles } from './declared-files.js';

/** An edit to a command makes it new work. Other work that writes none of the same files only shares the folder. */
const overlaps = ({ made }: OtherWork, files: ReadonlySet<string>): boolean =>
  made.some((path) => files.has(path));

/** Leaves out the files that only other work has made, unless they are among `listed`. */
export async function withoutOthersFiles(
  outputs: Contents,
  record: string,
  request: Request,
  listed: readonly string[] = [],
): Promise<Contents> {
  const { made, firstSuccess = 0 } = readNotes(notesPath(record));
  const own = new Set(made);
  const kept = new Set([...made, ...listed]);
  if (namesOf(outputs).every((path) => kept.has(path))) return outputs;
  const isReplaced = (other: OtherWork): boolean =>
    other.lastRun < firstSuccess && (own.size === 0 || overlaps(other, own));
  const others = await otherWork(record, request);
  const theirs = new Set(others.flatMap((other) => (isReplaced(other) ? [] : other.made)));
  return keepPaths(outputs, (path) => kept.has(path) || !theirs.has(path));
}

/** Work that has made nothing yet takes the place of these only if they are all one build. */
function ifOneBuild(works: OtherWork[]): OtherWork[] {
  const files = new Set(works[0]?.made);
  return works.every((other) => overlaps(other, files)) ? works : [];
}

/**
 * The outputs that only another form of this work has made, if one of its inputs or outputs has been deleted since.
 * That form may never run again, so `clean` deletes them in its place. One that is up to date may be a sibling.
 */
export async function findLeftovers(
  { inputs, outputs }: DeclaredFiles,
  record: string,
  request: Request,
): Promise<string[]> {
  const own = new Set(readNotes(notesPath(record)).made);
  const strangers = new Set(namesOf(outputs).filter((path) => !own.has(path)));
  if (strangers.size === 0) return [];
  const present = new Set([...namesOf(inputs), ...namesOf(outputs)]);
  const others = await otherWork(record, request);
  const outdated = others.filter(
    (other) =>
      other.isAlike &&
      overlaps(other, strangers) &&
      [...other.made, ...other.files('inputs').keys()].some((path) => !present.has(path)),
  );
  const gone = own.size === 0 ? ifOneBuild(outdated) : outdated.filter((other) => overlaps(other, own));
  const left = new Set(gone.flatMap(({ made }) => made));
  const spared = new Set(others.flatMap((other) => (gone.includes(other) ? [] : other.made)));
  return [...strangers].filter((path) => left.has(path) && !spared.has(path));
}

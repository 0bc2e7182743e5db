import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import path from "node:path";
import { append } from "../../../support/collections";

/** The search ends here, so that a launch from a home folder is not slow. It goes breadth first. */
const ENTRY_LIMIT = 60_000;
const SKIPPED_FOLDER = /^\.|^node_modules$/;

/** The one spelling of a file, through every link; undefined if there is no such file. */
export function realPath(file: string): string | undefined {
  try {
    return realpathSync.native(file);
  } catch {
    return undefined;
  }
}

/** When a file last changed, in milliseconds; undefined if it is not a file. */
export function modifiedAt(file: string): number | undefined {
  try {
    const status = statSync(file);
    return status.isFile() ? status.mtimeMs : undefined;
  } catch {
    return undefined;
  }
}

/** The files under `roots` whose names are wanted, by lower-case name. Each is listed once. */
export function findFiles(roots: readonly string[], wanted: ReadonlySet<string>) {
  const found = new Map<string, string[]>();
  const seen = new Set<string | undefined>([undefined]);
  const isNew = (file: string) => seen.size < seen.add(realPath(file)).size;
  const folders = [...roots];
  const links: string[] = [];
  let budget = ENTRY_LIMIT;
  // Links come last, so that a file is known by its own place where it has one.
  for (let next = 0; budget > 0; next++) {
    const folder = folders[next] ?? (folders[next] = links.shift() ?? "");
    if (folder === "") break;
    if (!isNew(folder)) continue;
    for (const entry of entriesOf(folder)) {
      budget--;
      const file = path.join(folder, entry.name);
      const name = entry.name.toLowerCase();
      if (wanted.has(name) && modifiedAt(file) !== undefined) {
        if (isNew(file)) append(found, name, file);
      } else if (!SKIPPED_FOLDER.test(name)) {
        if (entry.isDirectory()) folders.push(file);
        else if (entry.isSymbolicLink()) links.push(file);
      }
    }
  }
  return found;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

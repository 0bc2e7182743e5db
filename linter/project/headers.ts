import path from "node:path";
import { remember } from "../../support/collections";
import type { HeaderFinder } from "../preprocessor/preprocessor";
import { Source } from "../preprocessor/source";
import { readTextIfPossible, statusOf } from "./files";

/** The C++ library and the host's headers are large, and the built-in types serve better. */
const SKIPPED_FOLDERS = /(?:^|[\\/])(?:libc\+\+|c\+\+|magic_enum)(?:[\\/]|$)|^\/usr\/include/;

/** The text of a file that is open in an editor. */
export type OpenText = (file: string) => string | undefined;

/** Reads each file once, and again when it has changed. */
export class Sources {
  private readonly kept = new Map<string, { readonly version: string; readonly source: Source }>();
  private readonly checked = new Map<string, Source | undefined>();

  constructor(private readonly openText: OpenText = () => undefined) {}

  /** Has every file looked at again when it is next needed. */
  refresh(): void {
    this.checked.clear();
  }

  /** The source with this text: the one that is kept, if it is the same. */
  withText(file: string, text: string, version = ""): Source {
    const old = this.kept.get(file)?.source;
    const source = old?.text === text ? old : new Source(file, text);
    this.kept.set(file, { version, source });
    return source;
  }

  /** Frees a file that is not expected to be needed again. */
  forget(file: string): void {
    this.kept.delete(file);
  }

  finder(includePaths: readonly string[]): HeaderFinder {
    const searched = includePaths.filter((folder) => !SKIPPED_FOLDERS.test(folder));
    return ({ name, isQuoted, isNext, from }) => {
      if (SKIPPED_FOLDERS.test(name)) return undefined;
      // `<cstdlib>` is `<stdlib.h>`; other names without an extension are the C++ library's.
      const file = isQuoted || name.includes(".") ? name : name.replace(/^c(\w+)$|.*/, "$1.h");
      for (const folder of isQuoted && !isNext
        ? [path.dirname(from.path), ...searched]
        : searched) {
        const source = remember(this.checked, `${folder}\0${file}`, () =>
          this.read(path.resolve(folder, file)),
        );
        if (source && !(isNext && source === from)) return source;
      }
      return undefined;
    };
  }

  private read(file: string): Source | undefined {
    const open = this.openText(file);
    if (open !== undefined) return this.withText(file, open);
    const status = statusOf(file);
    if (!status) return undefined;
    const version = `${status.mtimeMs} ${status.size}`;
    const kept = this.kept.get(file);
    if (kept?.version === version) return kept.source;
    const text = readTextIfPossible(file);
    return text === undefined ? undefined : this.withText(file, text, version);
  }
}

import { readFileSync, type Stats, statSync } from "node:fs";
import path from "node:path";
import { UserError } from "../../support/errors";
import { decodeText } from "../../support/text";
import { Limits } from "../limits";

export function statusOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export const isFile = (file: string): boolean => !!statusOf(file)?.isFile();
export const isFolder = (folder: string): boolean => !!statusOf(folder)?.isDirectory();

/** Reads a regular file. The messages go after the file's name. */
export function readText(file: string, limit: number = Limits.fileBytes): string {
  const status = statusOf(file);
  if (!status?.isFile()) throw new UserError("it is not a regular file; check the path.");
  if (status.size > limit) {
    throw new UserError(`it is larger than the limit of ${limit >> 20} MiB; exclude the file.`);
  }
  try {
    return decodeText(readFileSync(file));
  } catch {
    throw new UserError("it cannot be read; check its permissions.");
  }
}

/** For files that only help, such as headers: one that cannot be had is left out. */
export function readTextIfPossible(file: string, limit?: number): string | undefined {
  try {
    return readText(file, limit);
  } catch {
    return undefined;
  }
}

/** A folder and those above it, nearest first. */
export function ancestors(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestors(parent)];
}

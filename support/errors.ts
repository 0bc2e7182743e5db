/**
 * Something that the user gave us, or asked for, cannot be used. The message is one sentence that
 * names the cause and, where there is one, the mend. It is shown as it is, with no stack trace.
 */
export class UserError extends Error {
  override readonly name: string = "UserError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

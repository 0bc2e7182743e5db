import { UserError } from "../../../support/errors";
import type { Context } from "../context";
import type { Handlers } from "../handlers";

export function sourceRequests(context: Context): Handlers {
  return {
    loadedSources: () => ({
      sources: context.debug.symbols.sourceFiles.map((file) => context.source(file)),
    }),

    source: ({ source }) => {
      throw new UserError(
        `${source?.name ?? "That file"} was not found on this machine; say where it is with "sourceMap".`,
      );
    },
  };
}

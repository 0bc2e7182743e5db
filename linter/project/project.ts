import path from "node:path";
import { remember } from "../../support/collections";
import { type CompileFlags, type Database, DATABASE_FILES, readDatabase } from "./compile-flags";
import { type Configuration, CONFIGURATION_FILE, readConfiguration } from "./configuration";
import { ancestors, isFile, isFolder, readTextIfPossible } from "./files";

/** What the folders around a file say about how to lint it. */
export interface Settings extends CompileFlags {
  readonly configuration: Configuration | undefined;
}

/** Where projects keep the SDK, relative to a folder above the file. */
const SDK_PLACES = ["sdk", "cheriot-rtos/sdk", "third_party/cheriot-rtos/sdk"];
const SDK_INCLUDES = ["include", "include/platform/generic-riscv"];

/** Finds the configuration, compile flags and SDK of each file, and remembers them. */
export class Projects {
  private readonly nearestFiles = new Map<string, string | undefined>();
  private readonly configurations = new Map<string, Configuration>();
  private readonly databases = new Map<string, Database | undefined>();
  private readonly guesses = new Map<string, CompileFlags>();

  /** `configurationFile` takes the place of the nearest one. */
  constructor(private readonly configurationFile?: string) {}

  configurationFor(file: string): Configuration | undefined {
    const found = this.configurationFile ?? this.nearest(file, [CONFIGURATION_FILE]);
    return found ? remember(this.configurations, found, () => readConfiguration(found)) : undefined;
  }

  settingsFor(file: string): Settings {
    const configuration = this.configurationFor(file);
    const database = this.nearest(file, DATABASE_FILES);
    const flags = database
      ? remember(this.databases, database, () => readDatabase(database))?.(file)
      : undefined;
    const guess = remember(this.guesses, path.dirname(file), () => this.guess(file));
    const all = [configuration, flags, guess];
    return {
      configuration,
      includePaths: [...new Set(all.flatMap((source) => source?.includePaths ?? []))],
      defines: [flags, configuration].flatMap((source) => source?.defines ?? []),
      targetsCheri: !!configuration || !!flags?.targetsCheri || guess.targetsCheri,
    };
  }

  private guess(file: string): CompileFlags {
    const marker = this.nearest(
      file,
      SDK_PLACES.map((place) => `${place}/include/cheri.hh`),
    );
    const sdk = marker && path.join(marker, "../..");
    const build = this.nearest(file, ["xmake.lua"]);
    const buildsCheriot = !!build && /cheriot/i.test(readTextIfPossible(build) ?? "");
    // The project's own `include` folders, but not the host's, such as /usr/include.
    const folders = ancestors(path.dirname(file)).slice(0, -2);
    const own = folders.map((folder) => path.join(folder, "include")).filter(isFolder);
    const ofSdk = sdk ? SDK_INCLUDES.map((folder) => path.join(sdk, folder)) : [];
    // A checkout of the RTOS beside a project says nothing of what that project is.
    const root = this.nearest(file, [".git/HEAD"]);
    const ownsSdk = !!sdk && (!root || sdk.startsWith(path.join(root, "../..")));
    return {
      includePaths: [...own, ...ofSdk],
      defines: [],
      targetsCheri: buildsCheriot || ownsSdk,
    };
  }

  private nearest(file: string, names: readonly string[]): string | undefined {
    const folder = path.dirname(file);
    if (folder === file) return undefined;
    return remember(this.nearestFiles, `${folder}\0${names[0]}`, () => {
      return (
        names.map((name) => path.join(folder, name)).find(isFile) ?? this.nearest(folder, names)
      );
    });
  }
}

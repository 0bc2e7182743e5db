import path from "node:path";
import { Project } from "./project";
import { Server } from "./server";
import { Workbench } from "./workbench";

let server: Server;

/** One server for the whole run. */
export const mochaHooks = {
  beforeAll: async () => void (server = await Server.start()),
  afterAll: () => server?.stop(),
};

export interface Scene {
  project: Project;
  code: Workbench;
}

/**
 * Opens a window on a new folder for the tests of a `describe`. They follow one story, so the first
 * to fail leaves a screenshot and ends it.
 */
export function inWindow(name: string, prepare: (project: Project) => void = () => {}): Scene {
  const scene = {} as Scene;
  let hasFailed = false;
  before(async () => {
    scene.project = new Project(path.join(server.home, name));
    prepare(scene.project);
    scene.code = await Workbench.open(server, scene.project.folder);
  });
  beforeEach(function () {
    if (hasFailed) this.skip();
  });
  afterEach(async function () {
    if (this.currentTest?.state !== "failed") return;
    hasFailed = true;
    await scene.code.screenshot(`failure-${name}`);
  });
  after(() => scene.code?.close());
  return scene;
}

import assert from "node:assert/strict";
import fc from "fast-check";
import type { CompartmentInfo } from "../../adapter/dap/protocol";
import { objectsNear, scaleThrough } from "../../extension/webviews/inspector/scale";
import { graphOf, layersOf } from "../../extension/webviews/map/graph";

describe("the drawing of bounds", () => {
  it("keeps addresses in order, inside the picture and visibly apart", () => {
    const addresses = fc.uniqueArray(fc.integer({ min: 0, max: 2 ** 32 }), {
      minLength: 2,
      maxLength: 5,
    });
    const property = fc.property(addresses, (edges) => {
      const places = edges.toSorted((a, b) => a - b).map(scaleThrough(edges));
      return places.every((place, index) => place < 1 && place > (places[index - 1] ?? 0) + 0.015);
    });
    fc.assert(property, { seed: 1 });
  });

  it("shows the objects nearest to the access, none over another", () => {
    const objects = [0, 8, 16, 24, 32, 40, 48, 44].map((start) => ({
      name: "",
      kind: "global" as const,
      start,
      end: start + 8,
    }));
    assert.deepEqual(
      objectsNear(objects, 41).map(({ start }) => start),
      [16, 24, 32, 40, 48],
    );
  });
});

describe("the compartment map", () => {
  const module = (name: string, callees: string[], extra = {}) =>
    ({
      name,
      kind: "compartment",
      imports: callees.map((from) => ({ name: "f", from })),
      mmio: [],
      ...extra,
    }) as CompartmentInfo;
  const layers = (...modules: CompartmentInfo[]) =>
    layersOf(graphOf(modules, false)).map((layer) => layer.map(({ name }) => name).join(" "));

  it("puts each compartment below all its callers, except around a cycle", () => {
    const modules = [
      module("c", ["b"]),
      module("b", ["c"]),
      module("a", ["b", "c"]),
      module("z", []),
    ];
    assert.deepEqual(layers(...modules), ["a z", "b", "c"]);
  });

  it("hides libraries, unless they hold a device", () => {
    const mmio = [{ device: "uart", start: 0, length: 8, permissions: [] }];
    const libraries = [
      module("debug", [], { kind: "library", mmio }),
      module("locks", [], { kind: "library" }),
    ];
    assert.deepEqual(layers(module("app", ["debug", "locks"]), ...libraries), [
      "app",
      "debug",
      "uart",
    ]);
  });
});

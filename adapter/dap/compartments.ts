// The image's compartments in the protocol's terms, for the editor's views and for `inspect`.
import { permissionNames } from "../../emulator/capability";
import { append } from "../../support/collections";
import type { AddressRange } from "../../support/range";
import type { RtosImage } from "../rtos/image/image";
import type { Export, MemoryImport, Module } from "../rtos/rtos";
import type { CompartmentInfo } from "./protocol";

/** A board's devices by name, for those that the image's own symbols do not name. */
export type DeviceNames = ReadonlyMap<string, AddressRange>;

/** All but the loader, which is gone before anything else runs. */
export function describeCompartments(
  image: RtosImage,
  devices: DeviceNames = new Map(),
): CompartmentInfo[] {
  const callers = new Map<Export, string[]>();
  for (const module of image.modules) {
    for (const imported of new Set(image.importsOf(module).functions)) {
      if (imported.module !== module) append(callers, imported, module.name);
    }
  }
  return image.modules
    .filter(({ role }) => role !== "loader")
    .map((module) => ({
      ...identityOf(module),
      exports: module.exports.map((exported) => ({
        name: exported.name,
        address: exported.address,
        interrupts: exported.interrupts,
        callers: callers.get(exported) ?? [],
      })),
      ...importsOf(image, module, devices),
    }));
}

function identityOf({ name, role, code, globals, ...module }: Module) {
  return {
    name,
    // The switcher has no globals, and is called as a library is.
    kind: role === "library" || role === "switcher" ? "library" : "compartment",
    code,
    ...(globals.end > globals.start && { globals }),
    hasErrorHandler: module.hasErrorHandler || module.hasStacklessHandler,
  } as const;
}

function importsOf(image: RtosImage, module: Module, devices: DeviceNames) {
  const nameOf = ({ name, start }: MemoryImport) =>
    name ?? [...devices].find(([, range]) => range.start === start)?.[0];
  const { functions, memory, sealedObjects } = image.importsOf(module);
  const extentOf = ({ start, end, permissions }: MemoryImport) => ({
    start,
    length: end - start,
    permissions: permissionNames(permissions),
  });
  return {
    // A module imports its own functions to call them back, or to change the interrupt posture.
    imports: functions
      .filter((imported) => imported.module !== module)
      .map(({ name, module }) => ({ name, from: module.name })),
    mmio: memory
      .filter(({ isSharedObject }) => !isSharedObject)
      .map((device) => ({ device: nameOf(device), ...extentOf(device) })),
    sharedObjects: memory
      .filter(({ isSharedObject }) => isSharedObject)
      .map((object) => ({ name: object.name, ...extentOf(object) })),
    sealedObjects: sealedObjects.map(({ name, type, quota }) => ({
      name,
      type: type?.name,
      owner: type?.owner.name,
      allocatorQuota: quota,
    })),
  };
}

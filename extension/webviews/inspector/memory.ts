import type { Granule } from "../../../adapter/dap/protocol";
import { hex } from "../../../support/format";
import { contains } from "../../../support/range";
import { html } from "../common/page";
import type { Inspection } from "./messages";

const REVOKED = "Its revocation bit is set: the memory is freed, or is the allocator's own.";

/** A row for each eight bytes, with its tag. */
export function memory(inspection: Inspection): HTMLElement {
  if (inspection.memory.length === 0)
    return html("p.muted", {}, "There is no RAM at this address.");
  const titles = ["Address", "Tag", "Bytes"].map((title) =>
    html("th.muted", { scope: "col" }, title),
  );
  return html(
    "table.memory",
    {},
    html(
      "caption",
      {},
      html("span.byte.inside", {}, "in bounds"),
      " ",
      html("span.byte.pointed", {}, "address"),
      " ",
      inspection.fault?.access && html("span.byte.accessed", {}, "failed access"),
    ),
    html("thead", {}, html("tr", {}, ...titles)),
    html("tbody.mono", {}, ...inspection.memory.flatMap((granule) => rowsOf(granule, inspection))),
  );
}

function rowsOf({ address, bytes, capability, revoked }: Granule, inspection: Inspection) {
  const cells = bytes.map((byte, offset) =>
    html(
      `span.byte.${classesOf(address + offset, inspection)}`,
      {},
      byte.toString(16).padStart(2, "0"),
    ),
  );
  const tag = html(capability ? "td.tag.set" : "td.tag.muted", {}, capability ? "1" : "0");
  const notes = revoked && html("span.note.muted", { title: REVOKED }, "revoked");
  const held = capability && html("div.held.muted", {}, capability.text);
  return html(
    "tr",
    {},
    html("th.muted", { scope: "row" }, hex(address, 8)),
    tag,
    html("td", {}, ...cells, notes, held),
  );
}

function classesOf(address: number, { capability, fault }: Inspection): string {
  const { access } = fault ?? {};
  const isAccessed =
    access && contains({ start: access.address, end: access.address + access.size }, address);
  const isInside = contains({ start: capability.base, end: capability.top }, address);
  return [
    isAccessed ? "accessed" : isInside && "inside",
    address === capability.address && "pointed",
  ]
    .filter(Boolean)
    .join(".");
}

import assert from "node:assert/strict";
import fc from "fast-check";
import { demangle, demangleSignature } from "../../adapter/symbols/demangle/demangle";
import { seeded } from "../support/fuzz";

describe("demangling", () => {
  // As llvm-cxxfilt prints them, less return types, inline namespaces and anonymous namespaces.
  const SIGNATURES = {
    _Z4pushP5QueuePKvj: "push(Queue*, void const*, unsigned int)",
    _ZN3net6Socket4sendERKS0_PS0_: "net::Socket::send(net::Socket const&, net::Socket*)",
    _ZN3BoxIiEC2Ev: "Box<int>::Box()",
    _ZN3BoxIiED1Ev: "Box<int>::~Box()",
    _ZNK5PointeqERKS_: "Point::operator==(Point const&)",
    _Z3maxIlET_S0_S0_: "max<long>(long, long)",
    _Z4fillILi3ELb1EEvv: "fill<3, true>()",
    _Z5visitPFviE: "visit(void (*)(int))",
    _ZNSt3__14swapIcEEvRT_S2_: "std::swap<char>(char&, char&)",
    _ZN12_GLOBAL__N_14lockE: "lock",
    _ZL4stepv: "step()",
    _ZTV5Shape: "vtable for Shape",
  };
  for (const [symbol, expected] of Object.entries(SIGNATURES)) {
    it(`reads ${expected}`, () => assert.equal(demangleSignature(symbol), expected));
  }

  it("names statics and lambdas after their function", () => {
    assert.equal(demangle("_ZZ4tickvE5count"), "tick::count");
    assert.equal(demangle("_ZZ4mainENKUliE_clEi"), "main::(lambda)::operator()");
  });

  it("leaves other symbols as they are", () => {
    for (const symbol of ["main", "_Z", "_Z99short", `_Z1fI${"P".repeat(10_000)}iE`])
      assert.equal(demangle(symbol), symbol);
  });

  it("ends on any input", () => {
    const codes = fc.constantFrom(
      ..."N E I S_ S0_ St T_ 1a 2bc P K F v i L X J Z C1 Ul A3_ cl tl Dp _ 0".split(" "),
    );
    fc.assert(
      fc.property(
        fc.array(codes, { maxLength: 40 }),
        (parts) => demangleSignature(`_Z${parts.join("")}`).length < 100_000,
      ),
      seeded(1000),
    );
  });
});

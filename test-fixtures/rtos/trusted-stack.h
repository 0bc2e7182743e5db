// The layout of a trusted stack, as the absolute symbols by which an image states it.

.set .Lslot, 0
#if LAYOUT_2024
.irp name, mepcc, c1, csp, cgp, c4, c5, c6, c7, c8, c9, c10, c11, c12, c13, c14, c15, hazardPointers
#else
.irp name, mepcc, cra, csp, cgp, ctp, ct0, ct1, ct2, cs0, cs1, ca0, ca1, ca2, ca3, ca4, ca5, hazardPointers
#endif
.set TrustedStack_offset_\name, .Lslot
.set .Lslot, .Lslot + 8
.endr
.set TrustedStack_offset_mstatus, 136
.set TrustedStack_offset_mcause, 140
.set TrustedStack_offset_mshwm, 144
.set TrustedStack_offset_mshwmb, 148
.set TrustedStack_offset_frameoffset, 152
.set TrustedStack_offset_threadID, 154
#if LAYOUT_2024
.set TrustedStack_offset_inForcedUnwind, 156
#endif
.set TrustedStack_offset_frames, 168
.set TrustedStack_size, 192

.set TrustedStackFrame_offset_csp, 0
.set TrustedStackFrame_offset_calleeExportTable, 8
.set TrustedStackFrame_offset_errorHandlerCount, 16
.set TrustedStackFrame_size, 24

.set ExportTable_offset_pcc, 0
.set ExportTable_offset_cgp, 8
.set ExportTable_offset_errorHandler, 16
#if !LAYOUT_2024
.set ExportTable_offset_errorHandlerStackless, 18
#endif

.set ExportEntry_offset_functionStart, 0
.set ExportEntry_offset_minimumStackSize, 2
.set ExportEntry_offset_flags, 3

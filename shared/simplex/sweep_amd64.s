#include "textflag.h"

// An entry is index int32, twin int32 and value float64. An entry and a pair both take 16 bytes.

// func sweepBackward(pairs []pair, entries []entry)
TEXT ·sweepBackward(SB), NOSPLIT, $0-48
	MOVQ pairs_base+0(FP), DI
	MOVQ entries_base+24(FP), SI
	MOVQ entries_len+32(FP), CX
	SHLQ $4, CX
	JZ   done

loop:
	MOVL     -16(SI)(CX*1), AX
	MOVL     -12(SI)(CX*1), BX
	MOVSD    -8(SI)(CX*1), X0
	SHLQ     $4, AX
	SHLQ     $4, BX
	UNPCKLPD X0, X0
	MOVUPD   (DI)(BX*1), X1
	MOVUPD   (DI)(AX*1), X2
	MULPD    X0, X1
	SUBPD    X1, X2
	MOVUPD   X2, (DI)(AX*1)
	SUBQ     $16, CX
	JNZ      loop

done:
	RET

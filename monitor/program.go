package monitor

import "time"

// register numbers a cell of the machine. Signals come first.
type register int32

// An instruction sets dst from its operands. One that remembers something keeps it in the cells after dst.
type instruction struct {
	op      opcode
	epoch   epoch
	dst     register
	a, b, c register
}

type opcode uint8

const (
	// These stop at an operand that decides, so a fault behind it does not count.
	opAnd opcode = iota
	opOr

	opRise   // a is false and b is true. Either can decide, but a fault in the other counts
	opIfSeen // a, or open if b is
	opExcuse // a, or open if it has faulted
	opBound  // the least that the COUNT a can be

	// These have a history, or read the clock.
	opHasHistory
	opPrevious
	opPreviousText
	opOnDelay // a has been true for b, counting c extra
	opCount   // of a, with reset b. If c holds, a lower bound is of use
	opTimeSinceStart
	opScansSinceStart

	opEqualText

	// On integers, times and Booleans.
	opEqual
	opLess
	opBitAnd
	opBitOr
	opBitXor
	opMin
	opMax
	opAdd
	opSubtract
	opMultiply
	opDivide
	opModulo
	opShiftLeft
	opShiftWordLeft // may lose bits
	opShiftRight
	opToReal

	// On reals.
	opEqualReal
	opLessReal
	opMinReal
	opMaxReal
	opAddReal
	opSubtractReal
	opMultiplyReal
	opDivideReal
	opRound
)

// An epoch is a stretch of scans with an unbroken history. The arguments of a COUNT have their own,
// because a reset is still evaluated, edges included, while the unknown COUNT blinds all else.
type epoch uint8

const (
	outsideCount epoch = iota
	insideCount
)

// A clock is the moment of an obligation from which a timer runs.
type clock uint8

const (
	sinceTrigger clock = iota
	sinceFinal
	sinceDelay
)

// A timer is a passed whose value depends on the obligation.
type timer struct {
	clock       clock
	countsScans bool
	length      register
	shift       time.Duration // the tolerance, forward or back
	lag         int64         // how many scans back an enclosing edge or PREV reads it

	dst      register
	constant bool // in length, so that it stays expired
}

// A program is a compiled requirement.
type program struct {
	signals []register // and conditions
	// sense runs once a scan. judge is all that depends on the timers, and runs once for each group of obligations.
	sense, judge []instruction
	timers       []timer
	// timersOf lists the timers that can change the future of an obligation in each phase.
	timersOf [phases][]timer

	// observed are the signals and the results of sense that its obligations read.
	observed []register
	// faults are the values whose fault blinds the scan. It is empty if no instruction can fault.
	faults []register
	counts []register

	// The conditions of the obligation table, with the tolerance worked in.
	trigger, released         register
	metEarly, final, mayWait  register // while waiting
	met, mayGoOn, delayPassed register // while reacting

	// premises say, by clock, whether the invariant is put to the test.
	premises [2]register
	// Where a reaction may come before the trigger, metNow is whether it comes at this scan, and metBefore is
	// whether it has come in time for the obligation being judged. See early.go.
	looksBack         bool
	metNow, metBefore register

	tolerance time.Duration
	grace     time.Duration // from an obligation's delay until it is late

	// isPlain is set if its obligations read nothing of earlier scans except through observed.
	isPlain bool
	// fitsTable is set if all that it reads and remembers is a few bits, but for when its timers started.
	fitsTable   bool
	remembering []instruction // those of sense that have a memory

	whenMet nextPhase
	ltl     bool
}

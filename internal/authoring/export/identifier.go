package export

import (
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
)

const reservedInNuSMV = `MODULE DEFINE MDEFINE CONSTANTS VAR IVAR FROZENVAR INIT TRANS INVAR SPEC CTLSPEC LTLSPEC
	PSLSPEC COMPUTE NAME INVARSPEC FAIRNESS JUSTICE COMPASSION ISA ASSIGN CONSTRAINT SIMPWFF CTLWFF LTLWFF PSLWFF COMPWFF
	IN MIN MAX MIRROR PRED PREDICATES process array of boolean integer real word word1 bool signed unsigned extend resize
	sizeof uwconst swconst toint floor EX AX EF AF EG AG E F O G H X Y Z A U S V T BU EBF ABF EBG ABG case esac mod next
	init union in xor xnor self TRUE FALSE count abs max min READ WRITE CONSTARRAY typeof`

// identifiers gives out the names of a NuSMV module.
type identifiers struct {
	// taken has, for each name, how many numbers have been tried after it.
	taken       map[string]int
	firstNumber int
}

// newIdentifiers keeps clear of NuSMV's words and of some more. A name that is taken gets a number, from firstNumber on.
func newIdentifiers(more string, firstNumber int) identifiers {
	ids := identifiers{map[string]int{}, firstNumber}
	for word := range strings.FieldsSeq(reservedInNuSMV + " " + more) {
		ids.taken[word] = 0
	}
	return ids
}

// claim returns a free identifier that is as like name as it can be.
func (ids identifiers) claim(name string) string {
	base := names.Identifier(name)
	for id := base; ; id = base + "_" + strconv.Itoa(ids.firstNumber+ids.taken[base]-1) {
		if _, isTaken := ids.taken[id]; !isTaken {
			ids.taken[id] = 0
			return id
		}
		ids.taken[base]++
	}
}

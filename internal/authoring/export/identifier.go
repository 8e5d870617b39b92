package export

import (
	"strconv"
	"strings"
)

// identifiers holds the names that are taken in a NuSMV module, each with the last number that was put after it.
type identifiers map[string]int

func reservedIdentifiers() identifiers {
	taken := identifiers{}
	for word := range strings.FieldsSeq(`MODULE DEFINE MDEFINE CONSTANTS VAR IVAR FROZENVAR INIT TRANS INVAR SPEC CTLSPEC LTLSPEC
		PSLSPEC COMPUTE NAME INVARSPEC FAIRNESS JUSTICE COMPASSION ISA ASSIGN CONSTRAINT SIMPWFF CTLWFF LTLWFF PSLWFF COMPWFF
		IN MIN MAX MIRROR PRED PREDICATES process array of boolean integer real word word1 bool signed unsigned extend resize
		sizeof uwconst swconst toint floor EX AX EF AF EG AG E F O G H X Y Z A U S V T BU EBF ABF EBG ABG case esac mod next
		init union in xor xnor self TRUE FALSE count abs max min main running READ WRITE CONSTARRAY typeof`) {
		taken[word] = 0
	}
	return taken
}

// claim returns a free identifier that is as like name as it can be.
func (taken identifiers) claim(name string) string {
	base := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, name)
	if base == "" || base[0] <= '9' {
		base = "_" + base
	}
	for id := base; ; id = base + "_" + strconv.Itoa(taken[base]) {
		if _, isTaken := taken[id]; !isTaken {
			taken[id] = 0
			return id
		}
		taken[base]++
	}
}

// Package export writes requirements in the forms that other tools read.
package export

import (
	"fmt"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

// Form is something that requirements can be written as.
type Form struct {
	Name, About string
	// Write takes the Spec of one file. It returns its text, and a warning for each thing that the form cannot hold.
	Write writer
}

type writer func(*edtl.Spec) (text string, warnings []string, err error)

// Forms lists them all.
func Forms() []Form {
	return []Form{
		{"edtl", "the text form, which shows what another notation became", ofSpec(func(spec *edtl.Spec) (string, []string) { return spec.String(), nil })},
		{"table", "the table form, as CSV", ofSpec(Table)},
		{"ltl", "LTL for a model checker, as a NuSMV module", ofSpec(LTL)},
		{"ccsl", "clock constraints, with constraints in place of their safety formulas", encodeClocks},
		{"smv", "a model of states and modes, for NuSMV", ofModel(SMV)},
		{"dot", "a model's diagram of states and modes, for Graphviz", ofModel(Dot)},
	}
}

func ofSpec(write func(*edtl.Spec) (string, []string)) writer {
	return func(spec *edtl.Spec) (string, []string, error) {
		text, warnings := write(spec)
		return text, warnings, nil
	}
}

func ofModel(write func(*mostml.Model) string) writer {
	return func(spec *edtl.Spec) (string, []string, error) {
		file := notation.Files(spec)[0]
		if file.Notation != notation.Model {
			return "", nil, fmt.Errorf("%s is not a model of states and modes; name a %s file", file.Name, notation.Model)
		}
		return write(file.Model), nil, nil
	}
}

func encodeClocks(spec *edtl.Spec) (text string, warnings []string, err error) {
	file := notation.Files(spec)[0]
	if file.Notation != notation.Clocks {
		return "", nil, fmt.Errorf("%s does not hold clock constraints; name a %s file", file.Name, notation.Clocks)
	}
	return file.Clocks.Encode()
}

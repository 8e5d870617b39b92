package edtl_test

import (
	"fmt"

	"github.com/plcmon/plcmon/edtl"
)

func ExampleParse() {
	spec, err := edtl.Parse("gate.edtl", `
		REQ opens 'The gate opens within 5 s of a request'
		  TRIGGER  := /request && !open;
		  DELAY    := passed(5s);
		  REACTION := open;
		END_REQ`)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, r := range spec.Requirements {
		fmt.Println(r.ID, "is triggered by", r.Trigger, "and mentions", r.Mentions())
	}
	// Output: opens is triggered by RE request AND NOT open and mentions [request open]
}

func ExampleErrorList() {
	_, err := edtl.Parse("gate.edtl", `VAR open : BOOL; END_VAR
REQ shut INVARIANT := NOT opne; END_REQ`)
	fmt.Println(err)
	// Output:
	// gate.edtl:2:27: unknown signal "opne"; did you mean "open"?
	//     REQ shut INVARIANT := NOT opne; END_REQ
	//                               ^
}

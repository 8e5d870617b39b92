// Package handdryer holds the example's requirements, so that the demo needs no files.
package handdryer

import _ "embed"

// Requirements is the text of dryer.edtl.
//
//go:embed dryer.edtl
var Requirements string

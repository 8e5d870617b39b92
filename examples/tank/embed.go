// Package tank holds the example's requirements, so that the demo needs no files.
package tank

import _ "embed"

// Requirements is the text of tank.edtl.
//
//go:embed tank.edtl
var Requirements string

package formula

import (
	"maps"
	"slices"
)

type declared struct {
	typ   Type
	width uint8
}

var declaredTypes = map[string]declared{
	"BOOL": {typ: Bool},
	"SINT": {typ: Int}, "INT": {typ: Int}, "DINT": {typ: Int}, "LINT": {typ: Int},
	"USINT": {Int, 8}, "UINT": {Int, 16}, "UDINT": {Int, 32}, "ULINT": {typ: Int},
	"BYTE": {Int, 8}, "WORD": {Int, 16}, "DWORD": {Int, 32}, "LWORD": {typ: Int},
	"REAL": {typ: Real}, "LREAL": {typ: Real}, "DOUBLE": {typ: Real},
	"TIME": {typ: Time}, "LTIME": {typ: Time},
	"STRING": {typ: String}, "WSTRING": {typ: String},
}

// Declared returns the type and word width that an IEC type name in capitals stands for, or Invalid.
func Declared(name string) (Type, uint8) {
	d := declaredTypes[name]
	return d.typ, d.width
}

// TypeNames lists the names that Declared knows.
func TypeNames() []string { return slices.Sorted(maps.Keys(declaredTypes)) }

// Name returns the widest IEC type that holds t.
func (t Type) Name() string {
	return [...]string{"", "BOOL", "LINT", "LREAL", "TIME", "STRING"}[t]
}

package modbus

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
)

// table is one of a device's address spaces.
type table uint8

const (
	discreteInputs table = iota
	coils
	inputRegisters
	holdingRegisters
)

// addresses is the size of each table.
const addresses = 1 << 16

// classicDigits holds each table's first digit in the classic numbering.
const classicDigits = "1034"

func tableNames() []string { return []string{"discrete", "coil", "input", "holding"} }

func (t table) String() string       { return tableNames()[t] }
func (t table) functionCode() int    { return [...]int{2, 1, 4, 3}[t] }
func (t table) holdsRegisters() bool { return t >= inputRegisters }

// Address is where a device keeps a signal.
type Address struct {
	table  table
	offset uint16 // as on the wire, from 0
	packed bool   // the signal is one bit of a register
	bit    uint8  // which, from the least significant
}

const addressForms = "write coil:N, discrete:N, holding:N or input:N with N counted from 0, or a classic number such as 40001"

// ParseAddress reads coil:0, discrete:0, holding:10 or input:10, whose numbers are decimal and count from 0,
// or a classic number of five or six digits such as 40001, 400001 or 00017, which counts from 1.
// A register may be followed by one of its bits, as in holding:10.3; bit 0 is the least significant.
func ParseAddress(text string) (Address, error) {
	place, bit, packed := strings.Cut(strings.TrimSpace(text), ".")
	parse := parseClassic
	if strings.Contains(place, ":") {
		parse = parseNamed
	}
	a, remedy := parse(place)
	if remedy == "" && packed {
		n, err := strconv.ParseUint(bit, 10, 4)
		a.packed, a.bit = true, uint8(n)
		if !a.table.holdsRegisters() {
			remedy = "only a register has bits, so leave out the dot and what follows"
		} else if err != nil {
			remedy = "write a bit from 0 to 15 after the dot"
		}
	}
	if remedy != "" {
		return Address{}, fmt.Errorf("%s is not a Modbus address; %s", names.Quote(text), remedy)
	}
	return a, nil
}

func parseNamed(text string) (a Address, remedy string) {
	prefix, number, _ := strings.Cut(text, ":")
	prefix = strings.ToLower(strings.TrimSpace(prefix))
	t := slices.Index(tableNames(), prefix)
	if t < 0 {
		return a, names.Hint(prefix, tableNames(), addressForms)
	}
	offset, err := strconv.ParseUint(strings.TrimSpace(number), 10, 16)
	if err != nil {
		return a, "write a whole number from 0 to 65535 after the colon"
	}
	return Address{table: table(t), offset: uint16(offset)}, ""
}

func parseClassic(text string) (a Address, remedy string) {
	if len(text) != 5 && len(text) != 6 {
		return a, addressForms
	}
	t := strings.IndexByte(classicDigits, text[0])
	number, err := strconv.ParseUint(text[1:], 10, 32)
	switch {
	case t < 0 || err != nil:
		return a, addressForms
	case number == 0 || number > addresses:
		return a, fmt.Sprintf("classic numbers count from 1, so this table runs from %[1]c0001 to %[1]c65536", text[0])
	}
	return Address{table: table(t), offset: uint16(number - 1)}, ""
}

// String returns a form that ParseAddress reads.
func (a Address) String() string {
	if a.packed {
		return fmt.Sprintf("%s:%d.%d", a.table, a.offset, a.bit)
	}
	return fmt.Sprintf("%s:%d", a.table, a.offset)
}

func (a Address) isBit() bool { return a.packed || !a.table.holdsRegisters() }

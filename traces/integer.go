package traces

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/traces/internal/decimal"
)

// Each of these reads on after the offending cell.
var (
	errInt      = errors.New("is not an integer; write one such as 12 or 16#FF, or declare the signal with another type")
	errIntRange = errors.New("does not fit a 64-bit integer; write a bit pattern in hexadecimal, or declare the signal LREAL")
)

// integerType is how a signal is declared.
type integerType struct {
	name     string
	width    int
	unsigned bool
}

func integerCalled(name string) integerType {
	switch name = strings.ToUpper(name); name {
	case "SINT", "USINT", "BYTE":
		return integerType{name, 8, name != "SINT"}
	case "INT", "UINT", "WORD":
		return integerType{name, 16, name != "INT"}
	case "DINT", "UDINT", "DWORD":
		return integerType{name, 32, name != "DINT"}
	}
	return integerType{name, 64, name == "ULINT" || name == "LWORD"}
}

func (t integerType) parse(cell []byte) (Value, error) {
	if digits, base := cutBase(cell); base != 10 {
		return t.parsePattern(digits, base)
	}
	n, exact, err := decimal.Scale(cell, 1)
	switch {
	case errors.Is(err, decimal.ErrRange):
		return Value{}, errIntRange
	case err != nil || !exact:
		return Value{}, errInt
	case t.unsigned && n>>t.width != 0:
		return Value{}, t.outOfRange()
	}
	return IntValue(n), nil
}

func (t integerType) parsePattern(digits []byte, base int) (Value, error) {
	pattern, err := strconv.ParseUint(string(digits), base, 64)
	switch length := bits.Len64(pattern); {
	case errors.Is(err, strconv.ErrRange):
		return Value{}, errIntRange
	case err != nil:
		return Value{}, errInt
	case t.unsigned && length > t.width:
		return Value{}, t.outOfRange()
	case !t.unsigned && length == t.width && digits[0] != '0': // the top bit is the sign
		pattern |= math.MaxUint64 << t.width
	}
	return IntValue(int64(pattern)), nil
}

func (t integerType) outOfRange() error {
	return fmt.Errorf("is outside the range of %s, 0 to %d; correct the cell, or declare the signal with a signed or wider type",
		t.name, uint64(math.MaxUint64)>>(64-t.width))
}

func cutBase(cell []byte) (digits []byte, base int) {
	switch {
	case startsWith(cell, "0x"):
		return cell[2:], 16
	case startsWith(cell, "16#"):
		return cell[3:], 16
	case startsWith(cell, "8#"):
		return cell[2:], 8
	case startsWith(cell, "2#"):
		return cell[2:], 2
	}
	return cell, 10
}

package traces

import (
	"errors"
	"strconv"
)

var errQuality = errors.New("is not a known quality; write Good, Uncertain, Bad or an OPC UA status code such as 0x00000000, or rename the column to have it ignored")

// isGood reads a value's quality. A plain number counts only in a column of status codes,
// because 0 is good in OPC UA and bad in OPC DA and most historians.
func isGood(cell []byte, isStatusCode bool) (bool, error) {
	switch {
	case startsWith(cell, "good"):
		return true, nil
	case len(cell) == 0, startsWith(cell, "bad"), startsWith(cell, "uncertain"):
		return false, nil
	}
	digits, base := cutBase(cell)
	status, err := strconv.ParseUint(string(digits), base, 32)
	if err != nil || !isStatusCode && (base != 16 || len(digits) != 8) {
		return false, errQuality
	}
	return status>>30 == 0, nil
}
